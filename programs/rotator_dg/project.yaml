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
  - do: initialize
    show: [chain_offset, drive_a.inputs.torque, drive_b.inputs.torque]
  - do: move
    with: {position: -205}
    show: [position, axis.velocity, chain_offset]
    expect:
      truth.angle: {is: -205 deg, within: 1 arcmin}
      truth.chain_offset: {is: 0 deg, within: 0.1 deg}
