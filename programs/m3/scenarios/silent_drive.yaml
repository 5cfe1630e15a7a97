format: 1
description: A drive whose line dies keeps its speed, so the relay must stop it; reset() resumes nothing
plant: {rotation.start: [20, 20], carriage.start: [-33, -33]}
trace: [truth.positioning_motor.speed]
steps:
  - do: initialize
  - {call: goto, with: {station: NASMYTH_B}}
  - run: 6
  - inject: {positioning_drive: silent}
  - wait: {state: FAULT}
    timeout: 0.3
    expect: {alarms: {contains: positioning_drive.silent}, goto.outcome: FAILED}
  - wait: {truth.motors_on: 0, truth.rotation.velocity: {is: 0, within: 0.001}}
    timeout: 0.5
  - remember: {stopped_at: = truth.rotation}
  - {do: reset, fails: the cause has not gone}
  - clear: positioning_drive
  - {do: reset, timeout: 5, expect: {state: OFF, alarms: []}}
  - run: 1
    throughout:
      truth.rotation: {is: = stopped_at, within: 0.1}
