format: 1
name: decam
description: The telescope simulator on which the Dark Energy Camera was tested
type: TelescopeSimulator

tasks:
  motion: {cycle: 0.02, programs: [decam_main]}

# The addresses are examples. A site file replaces them: plc run decam --site FILE
links:
  coupler: {protocol: modbus_tcp, port: 5060, devices: {io: {profile: io.yaml}}}
  rotation_line: {protocol: modbus_tcp, port: 5061, devices: {rotation_drive: {profile: cia402}}}
  tilt_line: {protocol: modbus_tcp, port: 5062, devices: {tilt_drive: {profile: cia402}}}

tour:
  - do: initialize
  - do: move
    with: {rotation: 60, tilt: 50}
    show: [rotation.position, tilt.position, tilt_torque]
    expect:
      truth.rotation: {is: 60 deg, within: 0.1 deg}
      truth.tilt: {is: 50 deg, within: 0.1 deg}
