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
  - do: initialize
    show: [tilt.sequence, tilt.carriage.position, rotation.sequence]
  - do: goto
    with: {station: NASMYTH_C}
    show: [tilt.position, rotation.position, rotation.sequence]
    expect:
      truth.rotation: {is: 90 deg, within: 1 arcmin}
      truth.tilt: {is: 45 deg, within: 1 arcmin}
