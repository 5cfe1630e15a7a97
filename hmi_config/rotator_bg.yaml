format: 1
title: Bent Gregorian rotator

drawing:
  size: [660, 340]
  elements:
    - at: [190, 172]
      group:
        - rotate: chain.position
          health: chain
          group:
            - {circle: [0, 0, 136], style: fixed}
            - {polygon: [0, -114, -8, -134, 8, -134], style: solid}
        - {arc: [0, 0, 146, 180, 360 + chain.position / 2], style: heavy, health: chain}  # what is wound on
        - rotate: position
          health: axis
          group:
            - {circle: [0, 0, 108], style: moving}
            - {rect: [-46, -46, 92, 92], style: fixed}
            - {polygon: [0, -108, -8, -88, 8, -88], style: solid}
        - {rotate: demand, line: [0, -52, 0, -86], style: beam, when: state == MOVING or state == TRACKING}
        - {value: position, digits: 3, at: [0, 5]}
        - {circle: [-60, 66, 14], style: fixed, lit: drive_a.ready, health: drive_a}
        - {circle: [60, 66, 14], style: fixed, lit: drive_b.ready, health: drive_b}
        - {text: A, at: [-36, 86], style: small}
        - {text: B, at: [36, 86], style: small}
        - {circle: [-108, 108, 14], style: fixed, lit: chain_drive.ready, health: chain_drive}
        - {text: chain motor, at: [-128, 142], style: small}
    - at: [520, 62]
      group:
        - {text: Travel, at: [-110, -20], align: start}
        - {rect: [-110, -8, 220, 16], style: fixed}
        - {rect: [position * 110 / 270 - 2, -13, 4, 26], style: solid}
        - {value: config.current.axis.minimum, digits: 0, at: [-110, 28], style: small}
        - {value: config.current.axis.maximum, digits: 0, at: [110, 28], style: small}
    - at: [520, 156]
      group:
        - {text: Chain's offset, at: [-110, -20], align: start}
        - {value: chain_offset, digits: 3, at: [110, -20], align: end}
        - {rect: [-110, -8, 220, 16], style: fixed, health: chain}
        - {rect: [-110, -8, 14, 16], style: moving, lit: chain.too_far_behind}
        - {rect: [96, -8, 14, 16], style: moving, lit: chain.too_far_ahead}
        - {rect: ["max(-110, min(110, 96 * chain_offset / chain.switch_offset)) - 2", -13, 4, 26], style: solid}
        - {text: behind, at: [-96, 28], style: small}
        - {text: ahead, at: [96, 28], style: small}
    - at: [520, 250]
      group:
        - {text: Motor torques, at: [-110, -20], align: start}
        - of: drive_a
          group: &torque
            - {rect: [-110, -8, 220, 16], style: fixed, health: .}
            - {rect: [0, -5, "max(-110, min(110, inputs.torque / 2))", 10], style: solid}
        - {of: drive_b, at: [0, 24], group: *torque}
        - {text: A, at: [-122, 4], style: small}
        - {text: B, at: [-122, 28], style: small}
        - {text: ±220 N·m, at: [0, 52], style: small}

values:
  Rotator:
    - {path: position, digits: 4}
    - {path: demand, digits: 4}
    - {path: tracking_error, digits: 2}
    - {path: in_position, label: Locked on}
    - {path: time_to_limit, digits: 0}
  Motors:
    - {path: drive_a.inputs.torque, label: Torque A, digits: 1}
    - {path: drive_b.inputs.torque, label: Torque B, digits: 1}
    - {path: load_torque, digits: 0}
  Chain:
    - {path: chain_offset, label: Offset, digits: 4}
    - {path: chain.following, label: Following}
  Sky:
    - {path: target_ra, label: Right ascension, digits: 4}
    - {path: target_dec, label: Declination, digits: 4}
    - hour_angle
    - {path: target_elevation, label: Elevation}
    - parallactic_angle

commands:
  Position: [move]
  Sky: [track_sky]

trends:
  Angle: [{path: position, label: position}]
  Tracking: [{path: tracking_error, label: error, digits: 2, range: [-3, 3]}]
