format: 1
title: Azimuth

drawing:
  size: [660, 340]
  elements:
    - at: [190, 170]
      group:
        - {circle: [0, 0, 132], style: fixed, health: encoder}
        - {circle: [0, 0, 124], style: faint}
        - {text: 0°, at: [0, -142], style: small}
        - {text: 90°, at: [152, 4], style: small}
        - {text: ±180°, at: [0, 152], style: small}
        - {text: −90°, at: [-154, 4], style: small}
        - {rotate: demand, line: [0, -96, 0, -132], style: beam, when: state == MOVING or state == TRACKING}
        - rotate: position
          group:
            - {polygon: [-88, -62, 88, -62, 88, 62, 30, 100, -30, 100, -88, 62], style: moving, health: axis}
            - {line: [-88, 0, 88, 0], style: heavy}
            - {rect: [-38, -92, 76, 134], style: fixed}
            - {polygon: [0, -120, -10, -96, 10, -96], style: solid}
            - {circle: [0, 112, 14], style: fixed, lit: drive.ready, health: drive}
    - {value: position, digits: 3, at: [520, 70], style: large}
    - at: [520, 156]
      group:
        - {text: Travel, at: [-110, -20], align: start}
        - {rect: [-110, -8, 220, 16], style: fixed}
        - {rect: [position * 110 / 270 - 2, -13, 4, 26], style: solid}
        - {value: config.current.axis.minimum, digits: 0, at: [-110, 28], style: small}
        - {value: config.current.axis.maximum, digits: 0, at: [110, 28], style: small}
    - at: [520, 250]
      group:
        - {text: Motor torque, at: [-110, -20], align: start}
        - {value: drive.inputs.torque, digits: 1, at: [110, -20], align: end}
        - {rect: [-110, -8, 220, 16], style: fixed, health: train}
        - rect: [0, -5, "110 * max(-1, min(1, drive.inputs.torque / config.current.train.torque_limit))", 10]
          style: solid

values:
  Azimuth:
    - {path: position, digits: 4}
    - {path: demand, digits: 4}
    - {path: axis.velocity, label: Velocity}
    - {path: tracking_error, digits: 1}
    - {path: in_position, label: Locked on}
    - {path: time_to_limit, digits: 0}
  Drive:
    - {path: drive.drive_state, label: State}
    - {path: drive.inputs.speed, label: Speed, digits: 1}
    - {path: drive.inputs.brake_released, label: Brake released}
    - {path: train.slip, label: Slip, digits: 4}

commands:
  Position: [move]

trends:
  Angle: [{path: position, label: position}]
  Tracking: [{path: tracking_error, label: error, digits: 1, range: [-30, 30]}]
