format: 1
title: DECam telescope simulator

drawing:
  size: [660, 340]
  elements:
    - at: [170, 180]  # along the optical axis
      group:
        - {circle: [0, 0, 122], style: fixed, health: rotation_encoder}
        - {arc: [0, 0, 130, -255, 75], style: faint}
        - rotate: rotation.position
          health: rotation
          group:
            - {circle: [0, 0, 102], style: moving}
            - {circle: [0, 0, 90], style: fixed}
            - {path: [-64, -64, 64, 64, 0, 0, 64, -64, -64, 64], style: moving}
            - {circle: [0, 0, 30], style: moving}
            - {polygon: [0, -120, -8, -102, 8, -102], style: solid}
        - {circle: [-83, 83, 14], style: fixed, lit: rotation_drive.ready, health: rotation_drive}
        - {value: rotation.position, digits: 3, at: [0, -150], style: large}
        - {text: rotation, at: [0, 150], style: small}
    - at: [490, 180]  # from the side
      group:
        - {polygon: [0, 0, -62, 130, 62, 130], style: fixed}
        - {line: [-140, 130, 140, 130]}
        - {arc: [0, 0, 126, 0, -90], style: faint}
        - rotate: -tilt.position
          health: tilt
          group:
            - {path: [-104, 0, -26, -38, 26, -38, 104, 0, 26, 38, -26, 38, -104, 0], style: moving}
            - {rect: [-26, -58, 52, 116], style: moving}
            - {rect: [-118, -8, 236, 16], style: moving}
        - {circle: [0, 0, 14], style: fixed, lit: tilt_drive.ready, health: tilt_drive}
        - {value: tilt.position, digits: 3, at: [0, -150], style: large}
        - {text: tilt, at: [0, 150], style: small}

values:
  Rotation:
    - {path: rotation.position, label: Position}
    - {path: rotation.target, label: Target}
    - {path: rotation.velocity, label: Velocity}
    - {path: rotation_drive.inputs.brake_released, label: Brake released}
  Tilt:
    - {path: tilt.position, label: Position}
    - {path: tilt.target, label: Target}
    - {path: tilt.velocity, label: Velocity}
    - {path: tilt_torque, label: Torque at the shaft, digits: 0}
    - {path: tilt_drive.inputs.brake_released, label: Brake released}

commands:
  Position: [move]

trends:
  Position: [{path: rotation.position, label: rotation}, {path: tilt.position, label: tilt}]
  Torque: [{path: tilt_torque, label: tilt, digits: 0}]
