format: 1
description: A stream is followed within the servo's budget, through a reversal; bad samples and a lost stream are met
seed: 3
plant: {angle.start: [-40, -40]}
conditions: {telescope.elevation: 30}
constants: {budget: 2.53 arcsec}
steps:
  - {call: track, with: {position: -40, velocity: 0, time: = now}, rejected: call initialize()}
  - {do: initialize, timeout: 60}
  - remember: {turn: = now + 12}
  - repeat: track
    with:
      position: = -40 + 0.001 * (now + 0.1 - turn) ** 2
      velocity: = 0.002 * (now + 0.1 - turn)
      time: = now + 0.1
  - {wait: {in_position: true}, timeout: 6}
  - run: 14
    throughout:
      state: TRACKING
      = truth.angle + 40 - 0.001 * (now - turn) ** 2: {is: 0, rms: = budget}
      truth.chain_offset: {is: 0, within: 0.05}
      = truth.torque_a - truth.torque_b: {min: 20}
  - {call: track, with: {position: -40, velocity: 0, time: = now - 5}, rejected: stale}
  - {call: track, with: {position: 0, velocity: 0, time: = now + 0.5}, rejected: unreachable}
  - cease: track
  - wait: {state: READY}
    timeout: 3
    expect: {alarms: [stream_lost], health: WARNING}
