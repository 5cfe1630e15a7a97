format: 1
description: It aligns its chain, slews at full speed, holds, tracks and stops. The campaign strikes at this one
plant: {angle.start: [10, 10], chain.start: [0.6, 0.6]}
conditions: {telescope.elevation: 45}
throughout:
  truth.chain_offset: {is: 0, within: 0.7}
steps:
  - {do: initialize, timeout: 60, expect: {truth.chain_offset: {is: 0, within: 0.05}}}
  - {call: move, with: {position: 20.5}}
  - {name: speeding up, run: 5.3}
  - {name: at full speed, run: 1.7, throughout: {truth.angle.velocity: {is: 1.5, within: 0.05}}}
  - {name: slowing down, wait: {state: READY}, timeout: 10}
  - {name: holding, run: 0.5, throughout: {truth.angle: {is: 20.5, within: 2 arcsec}}}

  - remember: {start: = now}
  - repeat: track
    with: {position: = 20.5 - 0.05 * (now + 0.1 - start), velocity: -0.05, time: = now + 0.1}
  - {name: locking on, wait: {state: TRACKING, in_position: true}, timeout: 10}
  - name: tracking
    run: 1.5
    throughout:
      = truth.angle - 20.5 + 0.05 * (now - start): {is: 0, within: 10 arcsec}
  - cease: track
  - {do: stop, timeout: 5, expect: {state: READY}}
