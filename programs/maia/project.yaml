format: 1
name: maia
description: The three cryostats of MAIA, the Mercator telescope's imager
type: Imager

tasks:
  thermal: {cycle: 0.5, programs: [maia_main]}

# The addresses are examples. A site file replaces them: plc run maia --site FILE
links:
  coupler:
    protocol: modbus_tcp
    port: 5070
    devices:
      io: {profile: io.yaml}
  u_line: {protocol: cryotel, port: /dev/nasmyth/maia-u, baud: 4800, devices: {u.cooler: {}}}
  g_line: {protocol: cryotel, port: /dev/nasmyth/maia-g, baud: 4800, devices: {g.cooler: {}}}
  r_line: {protocol: cryotel, port: /dev/nasmyth/maia-r, baud: 4800, devices: {r.cooler: {}}}

# The whole cool-down takes over an hour. The tour shows its start, with one CCD held back against its falling cold head.
tour:
  - call: initialize
  - run: 5
    show: [u.cold_head, u.ccd, g.ccd, r.ccd]
    expect: {state: {not: FAULT}}
  - call: set_temperature
    with: {channel: U, kelvin: 283.2}
  - run: 40
    show: [u.cold_head, u.ccd, u.heater_power, g.ccd]
    expect:
      state: {not: FAULT}
      truth.u.ccd: {is: 283.2 K, within: 1 K}
