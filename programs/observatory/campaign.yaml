# Only what the mechanisms share fails here. Each of them has a campaign of its own.
format: 1
scenarios: [short_move]
parts: ["observatory.*"]
phases: [azimuth.state]
draws: 3

causes:
  - {parts: [observatory.button], alarms: [stopped]}

response:
  - wait:
      {m3.state: FAULT, rotator_bg.state: FAULT, rotator_dg.state: FAULT, hexapod.state: FAULT, azimuth.state: FAULT,
       decam.state: FAULT}
    timeout: 0.5
  - wait: {truth.azimuth.brake.closed: true, truth.azimuth.angle.velocity: {is: 0, within: 0.01}}
    timeout: 6
    expect: {maia.state: {not: FAULT}}

recovery:
  - {do: observatory.reset, timeout: 5}
  - {do: azimuth.initialize, timeout: 60, expect: {alarms: []}}
