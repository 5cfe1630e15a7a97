format: 1
name: rotator_bg
description: A bent Gregorian instrument rotator of the Large Binocular Telescope, and its cable chain
type: InstrumentRotator

# The addresses are examples. A site file replaces them: plc run rotator_bg --site FILE
# Each device has a connection of its own, so that a dead one delays no other.
links:
  coupler:
    protocol: modbus_tcp
    port: 5030
    devices:
      io: {profile: io.yaml}
  line_a:
    protocol: modbus_tcp
    port: 5031
    devices:
      drive_a: {profile: cia402}
  line_b:
    protocol: modbus_tcp
    port: 5032
    devices:
      drive_b: {profile: cia402}
  chain_line:
    protocol: modbus_tcp
    port: 5033
    devices:
      chain_drive: {profile: cia402}

tour:
  - call: rotator_bg.initialize
    show: [rotator_bg.chain_offset, rotator_bg.drive_a.inputs.torque, rotator_bg.drive_b.inputs.torque]
  - call: rotator_bg.move
    arguments: {position: 90}
    show: [rotator_bg.position, rotator_bg.axis.velocity, rotator_bg.chain_offset]
    expect:
      rotator_bg.angle: {value: 90, unit: deg}
      rotator_bg.chain_offset: {value: 0, unit: deg}
