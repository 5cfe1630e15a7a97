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
  - call: ${name}.initialize
  - call: ${name}.move
    arguments: {position: 90}
    show: [${name}.axis.position]
    expect:
      ${name}.angle: {value: 90, unit: deg}
