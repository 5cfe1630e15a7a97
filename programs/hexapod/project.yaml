format: 1
name: hexapod
description: The hexapod that carries the MMT's f/5 secondary mirror
type: Hexapod

tasks:
  motion: {cycle: 0.01, programs: [hexapod_main]}

# The addresses are examples. A site file replaces them: plc run hexapod --site FILE
links:
  coupler:
    protocol: modbus_tcp
    port: 5045
    devices:
      io: {profile: io.yaml}
  drive_line:
    protocol: modbus_rtu
    port: /dev/nasmyth/hexapod-drives
    baud: 115200
    devices:
      drive_1: {profile: drive.yaml, unit: 1}
      drive_2: {profile: drive.yaml, unit: 2}
      drive_3: {profile: drive.yaml, unit: 3}
      drive_4: {profile: drive.yaml, unit: 4}
      drive_5: {profile: drive.yaml, unit: 5}
      drive_6: {profile: drive.yaml, unit: 6}

tour:
  - do: initialize
    show: [sequence, leg_1.homing, leg_1.position, leg_4.position]
  - do: move
    with: {x: 1, y: -2, z: 3, rx: 0.1, ry: -0.2, rz: 0}
    show: [pose.x, pose.y, pose.z, pose.rx, pose.ry]
    expect:
      truth.x: {is: 1 mm, within: 5 um}
      truth.y: {is: -2 mm, within: 5 um}
      truth.z: {is: 3 mm, within: 5 um}
      truth.rx: {is: 0.1 deg, within: 5 arcsec}
      truth.ry: {is: -0.2 deg, within: 5 arcsec}
      truth.rz: {is: 0 deg, within: 5 arcsec}
