format: 1
name: m3
description: The tertiary mirror of the Euler and Mercator telescopes
type: TertiaryMirror

tasks:
  motion: {cycle: 0.01, programs: [m3_main]}

# The addresses are examples. A site file replaces them: plc run m3 --site FILE
links:
  coupler:
    protocol: modbus_tcp
    port: 5020
    devices:
      io: {profile: io.yaml}
  positioning_line:
    protocol: faulhaber
    port: /dev/nasmyth/m3-positioning
    devices: {positioning_drive: {}}
  antibacklash_line:
    protocol: faulhaber
    port: /dev/nasmyth/m3-antibacklash
    devices: {antibacklash_drive: {}}
  tilt_line:
    protocol: faulhaber
    port: /dev/nasmyth/m3-tilt
    devices: {tilt_drive: {}}

tour:
  - call: m3.initialize
    show: [m3.tilt.sequence, m3.tilt.carriage.position, m3.rotation.sequence]
  - call: m3.goto
    arguments: {station: NASMYTH_C}
    show: [m3.tilt.position, m3.rotation.position, m3.rotation.sequence]
    expect:
      m3.rotation: {value: 90, unit: deg}
      m3.tilt: {value: 45, unit: deg}
