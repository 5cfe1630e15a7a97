format: 1
description: The terminals on MAIA's coupler. Their order is assumed.
extends: bk9000
setup:
  - {address: 0x1120, value: 3000, description: A watchdog time in ms that suits the slow scan}
inputs:
  u_ccd: {address: 0, type: int16}
  g_ccd: {address: 1, type: int16}
  r_ccd: {address: 2, type: int16}
  u_heat_sink: {address: 3, type: int16}
  g_heat_sink: {address: 4, type: int16}
  r_heat_sink: {address: 5, type: int16}
  optics_box: {address: 6, type: int16}
  electronics_box: {address: 7, type: int16}
  gauge_signal: {address: 8, type: int16, scale: 3.051851e-4, description: 10 V at full scale}
  cooler_supply: {address: 9, type: int16, scale: 9.155553e-4, description: 30 V at full scale}
  heater_supply: {address: 10, type: int16, scale: 9.155553e-4}
outputs:
  u_duty: {address: 0x0800, type: int16, scale: 3.051851e-5}
  g_duty: {address: 0x0801, type: int16, scale: 3.051851e-5}
  r_duty: {address: 0x0802, type: int16, scale: 3.051851e-5}
  u_relay: {address: 0x0803, bit: 0}
  g_relay: {address: 0x0803, bit: 1}
  r_relay: {address: 0x0803, bit: 2}
