format: 1
description: After a power cut it goes on by itself, to the temperatures that it was last given
plant:  # already cold
  {u.ccd.start: 160, g.ccd.start: 160, r.ccd.start: 160, u.cold_head.start: 80, g.cold_head.start: 80, r.cold_head.start: 80}
trace_every: 5
steps:
  - {wait: {state: READY}, timeout: 15 min}
  - {do: set_temperature, with: {channel: G, kelvin: 163}, timeout: 15 min}
  - name: a short cut does not disturb the CCDs
    restart: 0.5
  - wait: {state: READY}
    timeout: 5 min
    throughout: {truth.u.ccd: {is: 160, within: 0.02}}
  - restart: 1 hour
  - wait: {state: READY}
    timeout: 40 min
    expect: {truth.u.ccd: {is: 160, within: 0.01}, truth.g.ccd: {is: 163, within: 0.01}, alarms: []}
