format: 1
name: observatory
description: Every mechanism in one controller
type: Observatory
include: [m3, rotator_bg, rotator_dg, hexapod, azimuth, decam, maia]

# It runs first, so that an emergency stop reaches every mechanism in the scan that reads it.
tasks:
  supervision: {cycle: 0.01, priority: 0, programs: [observatory_main]}

# The addresses are examples. A site file replaces them: plc run observatory --site FILE
links:
  coupler: {protocol: modbus_tcp, port: 5080, devices: {io: {profile: io.yaml}}}

tour:
  - call: observatory.initialize
    show: [m3.state, rotator_bg.state, rotator_dg.state, hexapod.state, azimuth.state, decam.state, maia.u.ccd]
  - {call: azimuth.move, arguments: {position: 30}, seconds: 0.5}
  - {call: rotator_bg.move, arguments: {position: 0}, seconds: 0.5}
  - {call: hexapod.move, arguments: {x: 1, y: -2, z: 3, rx: 0.1, ry: -0.2, rz: 0}, seconds: 0.5}
  - {call: decam.move, arguments: {rotation: 10, tilt: 30}, seconds: 0.5}
  - call: m3.goto
    arguments: {station: NASMYTH_C}
    show: [m3.tilt.position, azimuth.position, rotator_bg.position, hexapod.pose.z, decam.tilt.position]
    expect:
      m3.rotation: {value: 90, unit: deg}
      azimuth.angle: {value: 30, unit: deg}
      hexapod.z: {value: 3, unit: mm}
  - call: observatory.stop
