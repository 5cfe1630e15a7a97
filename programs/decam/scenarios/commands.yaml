format: 1
description: stop(), soft limits, a torque limit that is too high, and a jam at full speed
plant: {rotation.start: [0, 0], tilt.start: [10, 10]}
steps:
  - do: initialize
  - {call: move, with: {rotation: 170, tilt: 0}, rejected: -165 to 165}
  - write: {config.remote.tilt.train.torque_limit: 0.2}
  - {call: load_remote_config, rejected: on the shaft}
  - write: {config.remote.tilt.train.torque_limit: 0.135, config.remote.rotation.axis.drive_limit: 0.6}
  - {call: load_remote_config, rejected: at most 0.51}
  - write: {config.remote.rotation.axis.drive_limit: 0.505, config.remote.tilt.axis.maximum: 60}
  - do: load_remote_config
  - {call: move, with: {rotation: 0, tilt: 70}, rejected: outside the soft limits}

  - &go {call: move, with: {rotation: 50, tilt: 50}}
  - run: 5
  - {do: stop, timeout: 15, expect: {state: READY, parked: true, move.outcome: ABORTED}}
  - *go
  - run: 12
  - inject: {tilt: jam}
  - {wait: {state: FAULT}, timeout: 1, expect: {alarms: {contains: tilt_train.jammed}}}
  - {wait: {parked: true}, timeout: 3, expect: {truth.tilt_train.peak_torque: {min: 1900, max: 2700}}}
  - clear: tilt
  - {do: reset, timeout: 5}
