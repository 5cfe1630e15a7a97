format: 1
title: Turntable
drawing:
  size: [300, 300]
  elements:
    - at: [150, 150]
      group:
        - {circle: [0, 0, 120], style: fixed, health: encoder}
        - {rotate: -axis.position, group: [{polygon: [0, -120, -8, -102, 8, -102], style: solid}]}
        - {value: axis.position, digits: 3, at: [0, 0], style: large}
values:
  Table:
    - {path: axis.position, label: Position}
    - {path: turned, label: Turns}
commands:
  Position: [move]
trends:
  Position: [{path: axis.position, label: angle}]
