format: 1
description: It goes where it is sent, and stops for a drive that falls silent
steps:
  - {do: initialize, timeout: 60}
  - do: move
    with: {position: 90}
    expect: {state: READY, truth.angle: {is: 90, within: 0.01}}
  - {call: move, with: {position: 270}}
  - run: 1
  - inject: {drive: silent}
  - {wait: {state: FAULT}, timeout: 1, expect: {alarms: {contains: drive.silent}}}
  - run: 1
    expect: {truth.angle.velocity: {is: 0, within: 0.1}}
  - clear: drive
  - {do: reset, expect: {state: OFF}}
