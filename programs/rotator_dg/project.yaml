format: 1
extends: ../rotator_bg/project.yaml   # its model, its ST and its wiring
name: rotator_dg
description: A direct Gregorian instrument rotator of the Large Binocular Telescope, and its cable chain

config:
  motors: {ratio: 25, torque_limit: 350, jam_torque: 250, bias: 30, friction: 14}
  encoder: {counts: 14_688_256}       # 3586 periods of 4096
  chain: {ratio: 272.727272727273, sensor_length: 120, sensor_radius: 1600}

links:
  coupler: {port: 5040}
  line_a: {port: 5041}
  line_b: {port: 5042}
  chain_line: {port: 5043}

tour:
  - call: rotator_dg.initialize
    show: [rotator_dg.chain_offset, rotator_dg.drive_a.inputs.torque, rotator_dg.drive_b.inputs.torque]
  - call: rotator_dg.move
    arguments: {position: -205}
    show: [rotator_dg.position, rotator_dg.axis.velocity, rotator_dg.chain_offset]
    expect:
      rotator_dg.angle: {value: -205, unit: deg}
      rotator_dg.chain_offset: {value: 0, unit: deg}
