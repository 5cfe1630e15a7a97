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
  - call: hexapod.initialize
    show: [hexapod.sequence, hexapod.leg_1.homing, hexapod.leg_1.position, hexapod.leg_4.position]
  - call: hexapod.move
    arguments: {x: 1, y: -2, z: 3, rx: 0.1, ry: -0.2, rz: 0}
    show: [hexapod.pose.x, hexapod.pose.y, hexapod.pose.z, hexapod.pose.rx, hexapod.pose.ry]
    expect:
      hexapod.x: {value: 1, unit: mm}
      hexapod.y: {value: -2, unit: mm}
      hexapod.z: {value: 3, unit: mm}
      hexapod.rx: {value: 0.1, unit: deg}
      hexapod.ry: {value: -0.2, unit: deg}
      hexapod.rz: {value: 0, unit: deg}
