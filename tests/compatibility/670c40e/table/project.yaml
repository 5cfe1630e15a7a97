format: 1
name: table
description: A turntable
type: TableMechanism

# The addresses are examples. A site file replaces them: plc run . --site FILE
links:
  coupler: {protocol: modbus_tcp, port: 5020, devices: {io: {profile: io.yaml}}}
  drive_line: {protocol: modbus_tcp, port: 5021, devices: {drive: {profile: cia402}}}

# What `twin demo` does
tour:
  - call: table.initialize
  - call: table.move
    arguments: {position: 90}
    show: [table.axis.position]
    expect:
      table.angle: {value: 90, unit: deg}
