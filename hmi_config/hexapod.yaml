format: 1
title: Secondary hexapod

drawing:
  size: [660, 340]
  elements:
    - at: [176, 164]  # along the optical axis, with the pose's shifts and its turn magnified
      group:
        - {circle: [0, 0, 141], style: faint}
        - {line: [112, -86, 46 + 2 * pose.x, -86 - 2 * pose.y], style: heavy, health: leg_1}
        - {line: [-112, -86, -46 + 2 * pose.x, -86 - 2 * pose.y], style: heavy, health: leg_2}
        - {line: [-131, -54, -98 + 2 * pose.x, 3 - 2 * pose.y], style: heavy, health: leg_3}
        - {line: [-18, 140, -51 + 2 * pose.x, 83 - 2 * pose.y], style: heavy, health: leg_4}
        - {line: [18, 140, 51 + 2 * pose.x, 83 - 2 * pose.y], style: heavy, health: leg_5}
        - {line: [131, -54, 98 + 2 * pose.x, 3 - 2 * pose.y], style: heavy, health: leg_6}
        - at: [2 * pose.x, -2 * pose.y]
          group:
            - {polygon: [46, -86, -46, -86, -98, 3, -51, 83, 51, 83, 98, 3], style: moving}
            - {path: [-16, 0, 16, 0, 0, 0, 0, -16, 0, 16], rotate: -10 * pose.rz, style: solid}
            - {line: [0, 0, 50 * pose.ry, 50 * pose.rx], style: beam}  # where the mirror's axis leans
            - {value: pose.z, digits: 3, at: [0, 42]}
            - {text: focus, at: [0, 58], style: small}
        - {circle: [0, 0, 3], style: fixed}
        - {text: 1, at: [128, -94]}
        - {text: 2, at: [-128, -94]}
        - {text: 3, at: [-149, -58]}
        - {text: 4, at: [-21, 164]}
        - {text: 5, at: [21, 164]}
        - {text: 6, at: [149, -58]}
    - at: [394, 150]  # each leg's stroke, ±23 mm, and its motor
      group:
        - of: leg_1
          group: &stroke
            - {rect: [-11, -100, 22, 200], style: fixed, health: .}
            - {rect: [-7, 0, 14, -position * 100 / 23], style: moving, lit: homed}
            - {line: [-15, 0, 15, 0]}
            - {value: position, digits: 0, at: [0, 120], style: small}
        - {of: leg_2, at: [48, 0], group: *stroke}
        - {of: leg_3, at: [96, 0], group: *stroke}
        - {of: leg_4, at: [144, 0], group: *stroke}
        - {of: leg_5, at: [192, 0], group: *stroke}
        - {of: leg_6, at: [240, 0], group: *stroke}
        - {circle: [0, 146, 11], style: fixed, lit: drive_1.ready, health: drive_1}
        - {circle: [48, 146, 11], style: fixed, lit: drive_2.ready, health: drive_2}
        - {circle: [96, 146, 11], style: fixed, lit: drive_3.ready, health: drive_3}
        - {circle: [144, 146, 11], style: fixed, lit: drive_4.ready, health: drive_4}
        - {circle: [192, 146, 11], style: fixed, lit: drive_5.ready, health: drive_5}
        - {circle: [240, 146, 11], style: fixed, lit: drive_6.ready, health: drive_6}
        - {text: 1, at: [0, -112]}
        - {text: 2, at: [48, -112]}
        - {text: 3, at: [96, -112]}
        - {text: 4, at: [144, -112]}
        - {text: 5, at: [192, -112]}
        - {text: 6, at: [240, -112]}
        - {text: motors, at: [120, 178], style: small}

values:
  Pose:
    - {path: pose.x, label: x, digits: 4}
    - {path: pose.y, label: y, digits: 4}
    - {path: pose.z, label: z, digits: 4}
    - {path: pose.rx, label: rx, digits: 5}
    - {path: pose.ry, label: ry, digits: 5}
    - {path: pose.rz, label: rz, digits: 5}
    - {path: sequence, label: Step}
    - homed
    - {path: joint_angle, label: Most bent joint, digits: 2}
  Target:
    - {path: target.x, label: x, digits: 4}
    - {path: target.y, label: y, digits: 4}
    - {path: target.z, label: z, digits: 4}
    - {path: target.rx, label: rx, digits: 5}
    - {path: target.ry, label: ry, digits: 5}
    - {path: target.rz, label: rz, digits: 5}
  Legs:
    - {path: leg_1.position, label: Leg 1, digits: 4}
    - {path: leg_2.position, label: Leg 2, digits: 4}
    - {path: leg_3.position, label: Leg 3, digits: 4}
    - {path: leg_4.position, label: Leg 4, digits: 4}
    - {path: leg_5.position, label: Leg 5, digits: 4}
    - {path: leg_6.position, label: Leg 6, digits: 4}
  Compensation:
    - {path: compensation.enabled, label: Enabled}
    - elevation
    - temperature

commands:
  Go to a pose: [move]
  Add to the target: [offset]
  Compensation:
    - {method: set_compensation, label: Switch on, arguments: {enabled: true}}
    - {method: set_compensation, label: Switch off, arguments: {enabled: false}}

trends:
  Shift: [{path: pose.x, label: x}, {path: pose.y, label: y}, {path: pose.z, label: z}]
  Turn: [{path: pose.rx, label: rx}, {path: pose.ry, label: ry}, {path: pose.rz, label: rz}]
