format: 1
description: A jam, a frozen encoder and a silent drive are each named, and a bad configuration is refused
plant: {angle.start: [0, 0]}
steps:
  - do: initialize
  - &go {call: move, with: {position: 200}}
  - run: 1
  - inject: {angle: jam}
  - {wait: {alarms: {contains: train.jammed}}, timeout: 1}
  - clear: angle
  - &reset {do: reset, timeout: 5}
  - do: initialize
  - *go
  - run: 1
  - inject: {encoder: frozen}
  - {wait: {alarms: {contains: encoder.frozen}}, timeout: 1}
  - clear: encoder
  - *reset
  - do: initialize
  - *go
  - run: 4
  - inject: {drive: silent}
  - {wait: {state: FAULT}, timeout: 0.3, expect: {alarms: {contains: drive.silent}}}
  - {wait: {truth.brake.closed: true}, timeout: 3}
  - clear: drive
  - *reset
  - write: {config.remote.axis.maximum: 300}
  - {call: load_remote_config, rejected: the soft limits must lie within}
