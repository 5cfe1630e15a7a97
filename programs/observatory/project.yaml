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

# M3 and the hexapod take minutes to home, and the tour does not wait for them.
tour:
  - call: observatory.initialize
    seconds: 20
    show: [rotator_bg.chain_offset, hexapod.leg_1.position, m3.tilt.carriage.position, maia.u.cold_head]
  - {call: rotator_bg.move, arguments: {position: 0}, seconds: 0.5}
  - {call: rotator_dg.move, arguments: {position: 0}, seconds: 0.5}
  - {call: decam.move, arguments: {rotation: 10, tilt: 30}, seconds: 0.5}
  - call: azimuth.move
    arguments: {position: 150}
    show: [azimuth.position, rotator_bg.position, rotator_dg.position, decam.tilt.position, hexapod.leg_1.position]
    expect:
      azimuth.angle: {value: 150, unit: deg}
  - call: observatory.stop
