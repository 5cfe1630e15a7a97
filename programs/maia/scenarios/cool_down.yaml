format: 1
description: It cools down by itself, and holds all three CCDs through steps of 10 K in the air
trace: [truth.u.cold_head, u.heater_power]
trace_every: 10
throughout: {alarms: []}
steps:
  - {wait: {state: READY}, timeout: 90 min}
  - set: {ambient.temperature: 293}
  - run: 15 min
    throughout: &held
      truth.u.ccd: &at_160 {is: 160, within: 0.01}
      truth.g.ccd: *at_160
      truth.r.ccd: *at_160
      truth.u.cold_head: {is: 80, within: 0.5}
      state: READY
  - set: {ambient.temperature: 283}
  - {run: 10 min, throughout: *held}
