format: 1
title: MAIA cryostats

drawing:
  size: [660, 340]
  elements:
    - {text: u, at: [110, 22], style: large}
    - {text: g, at: [330, 22], style: large}
    - {text: r, at: [550, 22], style: large}
    - of: u
      at: [60, 36]
      group: &cryostat
        - {rect: [-44, 0, 188, 190], style: fixed, health: .}
        - {rect: [-28, 24, 56, 14], style: moving, lit: at_temperature, health: ccd_sensor}
        - {value: ccd, digits: 3, at: [136, 36], align: end}
        - {text: CCD, at: [136, 52], align: end, style: small}
        - {path: [-24, 52, -16, 44, -8, 56, 0, 44, 8, 56, 16, 44, 24, 52], lit: heater_power > 0}
        - {value: heater_power, digits: 2, at: [136, 92], align: end}
        - {text: heater, at: [136, 108], align: end, style: small}
        - {line: [0, 62, 0, 140], style: heavy}
        - {rect: [-20, 140, 40, 20], style: moving}
        - {value: cold_head, digits: 2, at: [136, 154], align: end}
        - {text: cold head, at: [136, 170], align: end, style: small}
        - {rect: [-9, 160, 18, 46], style: moving}
        - {rect: [-28, 206, 56, 84], style: moving, health: cooler}
        - {circle: [0, 248, 13], style: fixed, lit: cooler.online, health: cooler}
        - {value: heat_sink_sensor.temperature, digits: 1, at: [136, 246], align: end}
        - {text: heat sink, at: [136, 262], align: end, style: small}
    - {of: g, at: [280, 36], group: *cryostat}
    - {of: r, at: [500, 36], group: *cryostat}

values:
  Targets:
    - regime
    - {path: u.target, label: u, digits: 2}
    - {path: g.target, label: g, digits: 2}
    - {path: r.target, label: r, digits: 2}
  Coolers:
    - {path: u.cooler.inputs.power, label: u, digits: 1}
    - {path: g.cooler.inputs.power, label: g, digits: 1}
    - {path: r.cooler.inputs.power, label: r, digits: 1}
  Instrument:
    - {path: optics_sensor.temperature, label: Optics, digits: 1}
    - {path: electronics_sensor.temperature, label: Electronics, digits: 1}
    - {path: gauge.pressure, label: Vacuum}
    - {path: io.inputs.cooler_supply, label: Coolers' supply, digits: 1}
    - {path: io.inputs.heater_supply, label: Heaters' supply, digits: 1}

commands:
  One CCD: [{method: set_temperature, label: Set}]
  All three: [warm_up]

trends:
  CCDs: [{path: u.ccd, label: u}, {path: g.ccd, label: g}, {path: r.ccd, label: r}]
  Heaters:
    - {path: u.heater_power, label: u, digits: 2}
    - {path: g.heater_power, label: g, digits: 2}
    - {path: r.heater_power, label: r, digits: 2}
