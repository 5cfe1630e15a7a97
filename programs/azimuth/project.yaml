format: 1
name: azimuth
description: The azimuth of the Aplanar telescope, driven by a friction wheel
type: Azimuth

tasks:
  motion: {cycle: 0.01, programs: [azimuth_main]}

# The addresses are examples. A site file replaces them: plc run azimuth --site FILE
links:
  coupler: {protocol: modbus_tcp, port: 5050, devices: {io: {profile: io.yaml}}}
  drive_line: {protocol: modbus_tcp, port: 5051, devices: {drive: {profile: cia402}}}

tour:
  - do: initialize
  - do: move
    with: {position: 150}
    show: [position, axis.velocity, drive.inputs.torque]
    expect:
      truth.angle: {is: 150 deg, within: 0.1 deg}
