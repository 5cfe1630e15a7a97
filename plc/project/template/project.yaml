format: 1
name: ${name}
description: A turntable
type: ${Type}

# The addresses are examples. A site file replaces them: plc run . --site FILE
links:
  coupler: {protocol: modbus_tcp, port: 5020, devices: {io: {profile: io.yaml}}}
  drive_line: {protocol: modbus_tcp, port: 5021, devices: {drive: {profile: cia402}}}

# What `twin demo` does
tour:
  - do: initialize
  - do: move
    with: {position: 90}
    show: [axis.position]
    expect:
      truth.angle: {is: 90 deg, within: 0.1 deg}
