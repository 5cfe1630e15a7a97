format: 1
description: A jammed axis is found before its coupling has slipped for long, and is told from a frozen encoder
plant: {rotation.start: [20, 20], carriage.start: [-25, -25]}
steps:
  - call: initialize
  - run: 2
  - inject: {carriage: jam}
  - {wait: {state: FAULT}, timeout: 1, expect: {alarms: {contains: tilt.carriage.jammed}}}
  - run: 1.5
  - clear: carriage
  - do: reset

  - call: initialize
  - run: 2
  - inject: {tilt_encoder: frozen}
  - {wait: {state: FAULT}, timeout: 1, expect: {alarms: {contains: tilt_encoder.frozen}}}
  - run: 0.5
  - clear: tilt_encoder
  - do: reset

  - do: initialize
  - {call: goto, with: {station: NASMYTH_C}}
  - run: 5
  - inject: {rotation: jam}
  - {wait: {state: FAULT}, timeout: 1, expect: {alarms: {contains: rotation.jammed}}}
  - run: 1.5
