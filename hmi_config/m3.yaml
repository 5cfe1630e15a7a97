format: 1
title: Tertiary mirror

drawing:
  size: [660, 340]
  elements:
    - at: [180, 170]  # along the optical axis
      group:
        - {circle: [0, 0, 96], style: fixed, health: rotation_encoder}
        - {arc: [0, 0, 104, 3, -273], style: faint}
        - {line: [-140, 0, 140, 0], style: faint}
        - {rect: [132, -17, 34, 34], style: fixed, lit: station == NASMYTH_A}
        - {rect: [-166, -17, 34, 34], style: fixed, lit: station == NASMYTH_B}
        - {rect: [-17, -162, 34, 34], style: fixed, lit: station == NASMYTH_C}
        - {rect: [-17, 128, 34, 34], style: fixed, lit: station == NASMYTH_D}
        - {text: A, at: [149, -24], style: large}
        - {text: B, at: [-149, -24], style: large}
        - {text: C, at: [32, -138], style: large}
        - {text: D, at: [32, 152], style: large}
        - rotate: -rotation.position
          group:
            - {circle: [0, 0, 78], style: moving, health: rotation}
            - {rect: [-42, -40, 5 + 84 * sin(tilt.position), 80], style: fixed, health: tilt}
            - {polygon: [78, 0, 64, -7, 64, 7], style: solid}
            - {line: [0, 0, 132, 0], style: beam, when: tilt.position > 40}
        - {circle: [0, 0, 3], style: solid}
        - {circle: [-68, 68, 16], style: fixed, lit: positioning_drive.ready, health: positioning_drive}
        - {circle: [68, 68, 16], style: fixed, lit: antibacklash_drive.ready, health: antibacklash_drive}
        - {text: positioning, at: [-100, 104], style: small}
        - {text: anti-backlash, at: [106, 104], style: small}
        - {value: rotation.position, digits: 3, at: [-120, -138], style: large}
        - {text: rotation, at: [-120, -120], style: small}
    - at: [500, 150]  # from the side
      group:
        - {rect: [-26, -136, 52, 9], style: fixed}
        - {text: M2, at: [-44, -127], style: small}
        - {polygon: [-110, 96, -18, 104, -18, 120, -110, 120], style: fixed}
        - {polygon: [110, 96, 18, 104, 18, 120, 110, 120], style: fixed}
        - {text: M1, at: [-126, 114], style: small}
        - {rect: [-17, 142, 34, 34], style: fixed, lit: station == CASSEGRAIN}
        - {text: Cassegrain, at: [26, 164], align: start}
        - {text: Nasmyth, at: [96, -10]}
        - {line: [0, -127, 0, 0], style: beam}
        - {line: [0, 0, 0, 142], style: beam, when: tilt.position < 5}
        - {line: [0, 0, 130, 0], style: beam, when: tilt.position > 40}
        - {arc: [-42, -42, 112, 90, 45], style: faint}
        - {at: [-42, -42], rotate: -tilt.position, rect: [-10, 0, 10, 106], style: moving, health: tilt}
        - {circle: [-42, -42, 4], style: solid}
        - {circle: [-92, 20, 16], style: fixed, lit: tilt_drive.ready, health: tilt_drive}
        - {text: tilt motor, at: [-92, 54], style: small}
        - {value: tilt.position, digits: 3, at: [96, -118], style: large}
        - {text: tilt, at: [96, -100], style: small}

values:
  Mirror:
    - station
    - {path: rotation.position, label: Rotation, digits: 4}
    - {path: target.rotation, label: Its target, digits: 4}
    - {path: tilt.position, label: Tilt, digits: 4}
    - {path: target.tilt, label: Its target, digits: 4}
  Rotation:
    - {path: rotation.sequence, label: Step}
    - {path: rotation.following_error, label: Following error, digits: 4}
    - {path: rotation.twist, label: Clutch twist, digits: 2}
  Tilt:
    - {path: tilt.sequence, label: Step}
    - {path: tilt.carriage.position, label: Carriage, digits: 4}
    - {path: tilt.carriage.homed, label: Homed}
  Wiring:
    - {path: io.online, label: Coupler answers}
    - {path: io.outputs.drive_power, label: Drives have power}

commands:
  Focus:
    - {method: goto, label: Nasmyth A, arguments: {station: NASMYTH_A}}
    - {method: goto, label: Nasmyth B, arguments: {station: NASMYTH_B}}
    - {method: goto, label: Nasmyth C, arguments: {station: NASMYTH_C}}
    - {method: goto, label: Nasmyth D, arguments: {station: NASMYTH_D}}
    - {method: goto, label: Cassegrain, arguments: {station: CASSEGRAIN}}
  Any position: [move]

trends:
  Position:
    - {path: rotation.position, label: rotation}
    - {path: tilt.position, label: tilt}
  Clutch:
    - {path: rotation.twist, label: twist, digits: 2}
