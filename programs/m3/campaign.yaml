format: 1
scenarios: [short_move]
draws: 20
faults_per_draw: 3

# All assumed. The seed of each draw also picks the mesh backlash within its published range.
tolerances:
  - {figures: ["*.friction", "*.breakaway"], within: 30 %}
  - {figures: ["*.gearhead.backlash"], within: 25 %}
  - {figures: ["*.size.?.1"], within: 10 %}
  - {figures: ["lines.*.latency"], between: [0.00005, 0.001]}
  - {conditions: [telescope.elevation], between: [0, 90]}

causes:
  - {parts: [rotation, positioning_motor], alarms: [rotation.jammed]}
  - {parts: [antibacklash_motor], alarms: ["rotation.antibacklash.*"]}
  - {parts: [carriage, screw_shaft, tilt_motor], alarms: [tilt.carriage.jammed, tilt.false_stop]}
  - {parts: ["rotation_*_switch"], alarms: [rotation.on_switch]}
  - {parts: ["tilt_*_switch"], alarms: [tilt.carriage.on_switch, tilt.switch_stuck, tilt.false_stop]}

response:
  - name: everything comes to rest
    wait:
      truth.motors_on: 0
      truth.rotation.velocity: {is: 0, within: 0.01}
      truth.carriage.velocity: {is: 0, within: 0.01}
    timeout: 2
  - run: 1

recovery:
  - {do: reset, timeout: 5}
  - do: initialize
    timeout: 180
    expect:
      alarms: []
      truth.rotation: {is: = rotation.position, within: 23 arcsec}
      truth.tilt: {is: 0, within: 11.5 arcsec}

unsurvivable:
  - parts: [tilt_negative_switch]
    faults: [stuck_off]
    phases: ["step 1, *LEAVING_SWITCH*", "step 1, *SEEKING_SWITCH*"]
    verdicts: [damage]
    reason: >-
      Until it is homed, only this switch tells the carriage that the stop is near. At a speed that the stop
      can take, homing would last 320 s, and it has 180.
