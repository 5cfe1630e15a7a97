format: 1
description: One CCD goes up by 3 K while the others are held
plant:  # already cold
  {u.ccd.start: 160, g.ccd.start: 160, r.ccd.start: 160, u.cold_head.start: 80, g.cold_head.start: 80, r.cold_head.start: 80}
trace_every: 5
steps:
  - {do: initialize, timeout: 15 min}
  - do: set_temperature
    with: {channel: U, kelvin: 163}
    timeout: 15 min
    expect: {truth.u.ccd: {is: 163, within: 0.01}, truth.g.ccd: {is: 160, within: 0.01}}
