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
  - call: initialize
  - run: 20
    show: [rotator_bg.chain_offset, hexapod.leg_1.position, m3.tilt.carriage.position, maia.u.cold_head]
    throughout: {observatory.initialize.outcome: {not: FAILED}}
  - {call: rotator_bg.move, with: {position: 0}}
  - run: 0.5
  - {call: rotator_dg.move, with: {position: 0}}
  - run: 0.5
  - {call: decam.move, with: {rotation: 10, tilt: 30}}
  - run: 0.5
  - do: azimuth.move
    with: {position: 150}
    show: [azimuth.position, rotator_bg.position, rotator_dg.position, decam.tilt.position, hexapod.leg_1.position]
    expect:
      truth.azimuth.angle: {is: 150 deg, within: 0.1 deg}
  - do: stop
