format: 1
description: When either stops at full speed, the other stops before the offset switch
plant: {angle.start: [-100, -100], chain.start: [-0.3, -0.3]}
conditions: {telescope.elevation: 10}
throughout:
  truth.chain_offset: {is: 0, within: 1}
steps:
  - {do: initialize, timeout: 60}
  - {call: move, with: {position: 0}}
  - run: 6
  - inject: {chain: jam}
  - {wait: {state: FAULT}, timeout: 0.5, expect: {alarms: {contains: chain.jammed}}}
  - &braked
    wait: {truth.brake_a.closed: 1, truth.brake_b.closed: 1, truth.chain_brake.closed: 1}
    timeout: 2
  - clear: chain
  - {do: reset, timeout: 5}

  - {do: initialize, timeout: 60}
  - {call: move, with: {position: -200}}
  - run: 6
  - inject: {drive_b: trip}
  - {wait: {state: FAULT}, timeout: 0.2, expect: {alarms: {contains: drive_b.tripped}}}
  - *braked
  - clear: drive_b
  - {do: reset, timeout: 5}

  - name: with the full imbalance on it, the brakes open only once the motors hold
    remember: {parked_at: = truth.angle}
  - do: initialize
    timeout: 60
    throughout:
      = truth.angle - parked_at: {is: 0, within: 0.02}
