format: 1
scenarios: [short_ramp]
draws: 5
notice: 300

tolerances:  # all assumed
  - {figures: ["*.capacity"], within: 5 %}
  - {figures: ["*.conductance", "*.radiating_area"], within: 5 %}
  - {figures: ["*.noise", "*.lag"], within: 30 %}

causes:
  - {parts: ["?.heater"], alarms: ["?.stalled"]}
  - {parts: ["*_voltmeter"], alarms: ["*_supply_off"]}

unsurvivable:
  - parts: ["?.ccd_sensor"]
    faults: [frozen]
    verdicts: [unnoticed]
    reason: a reading that freezes at its setpoint looks like a perfect loop, and the CCD drifts meanwhile

response:
  - run: 2 min

recovery:
  - {do: reset, timeout: 5}
  - do: initialize
    timeout: 60 min
    expect:
      truth.u.ccd: &at_160 {is: 160, within: 0.01}
      truth.g.ccd: *at_160
      truth.r.ccd: *at_160
