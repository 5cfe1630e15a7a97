format: 1
description: The vacuum gauge may come and go; poor vacuum, a low supply and a lost box sensor are warnings
throughout: {state: INITIALIZING}
steps:
  - {run: 2, expect: {gauge.pressure: {is: 1e-6, within: 2e-8}}}
  - inject: {gauge: unplugged}
  - {run: 5, expect: {gauge.present: false, alarms: []}}
  - clear: gauge
  - set: {maia.pressure: 0.01, maia.heater_supply: 20}
  - inject: {optics_sensor: open}
  - {run: 5, expect: {health: WARNING, alarms: {contains: gauge.poor_vacuum}}}
  - expect: {alarms: {contains: heater_supply_off}}
  - expect: {alarms: {contains: optics_sensor.lost}}
