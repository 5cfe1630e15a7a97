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
  - do: initialize
    show: [chain_offset, drive_a.inputs.torque, drive_b.inputs.torque]
  - do: move
    with: {position: 90}
    show: [position, axis.velocity, chain_offset]
    expect:
      truth.angle: {is: 90 deg, within: 1 arcmin}
      truth.chain_offset: {is: 0 deg, within: 0.1 deg}
