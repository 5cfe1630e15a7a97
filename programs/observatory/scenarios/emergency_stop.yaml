format: 1
description: The button, the method and a dead coupler each trip all that moves; MAIA goes on cooling
plant: {azimuth.angle.start: [0, 0]}
throughout: {maia.state: INITIALIZING}
steps:
  - call: observatory.initialize
  - {wait: {azimuth.state: READY}}
  - {call: azimuth.move, with: {position: 90}}
  - run: 3
  - set: {emergency_stop.pressed: 1}
  - run: 0.05
    expect:
      {observatory.state: FAULT, m3.state: FAULT, rotator_bg.state: FAULT, rotator_dg.state: FAULT, hexapod.state: FAULT,
       azimuth.state: FAULT, decam.state: FAULT, azimuth.move.reason: {contains: emergency stop}}
  - run: 3
    expect:
      truth.azimuth.angle.velocity: {is: 0, within: 0.01}
      truth.m3.motors_on: 0
      truth.hexapod.brakes_closed: 6
  - {call: azimuth.move, with: {position: 0}, rejected: the emergency stop is on}
  - name: a mechanism cannot be reset from under it
    do: azimuth.reset
    fails: the cause has not gone
  - set: {emergency_stop.pressed: 0}
  - name: releasing the button starts nothing
    run: 0.2
    expect: {observatory.emergency: true}
  - do: observatory.reset
    timeout: 5
    expect:
      {observatory.state: OFF, m3.state: OFF, rotator_bg.state: OFF, rotator_dg.state: OFF, hexapod.state: OFF,
       azimuth.state: OFF, decam.state: OFF, alarms: []}

  - do: observatory.emergency_stop
  - {wait: {hexapod.state: FAULT}, timeout: 0.1}
  - {do: observatory.reset, timeout: 5}
  - inject: {observatory.io: silent}
  - {wait: {hexapod.state: FAULT}, timeout: 0.5, expect: {observatory.cause: {contains: does not answer}}}
  - clear: observatory.io
  - {do: observatory.reset, timeout: 5, expect: {hexapod.state: OFF}}
