format: 1

structures:
  AxisConfig:
    description: The limits and the position loop of an axis
    fields:
      velocity: {unit: "{unit}/s", range: [1e-6, 1e4], default: 1, description: Top speed of a move}
      acceleration: {unit: "{unit}/s²", range: [1e-6, 1e5], default: 1, description: Acceleration of a move}
      jerk: {unit: "{unit}/s³", range: [1e-6, 1e7], default: 10, description: Jerk of a move}
      emergency_deceleration: {unit: "{unit}/s²", range: [1e-6, 1e5], default: 10, description: Deceleration after a fault}
      emergency_jerk: {unit: "{unit}/s³", range: [1e-6, 1e7], default: 100, description: Jerk after a fault}
      minimum: {unit: "{unit}", default: -1e9, description: Lower soft limit}
      maximum: {unit: "{unit}", default: 1e9, description: Upper soft limit}
      gain: {unit: 1/s, range: [0, 200], default: 5, description: Velocity for each unit of following error}
      lead: {unit: s, range: [0, 0.5], default: 0.007, description: How far the feed-forward looks ahead}
      notch_frequency: {unit: Hz, range: [0, 1000], default: 0, description: Of a notch in the position loop; 0 is none}
      low_pass_frequency: {unit: Hz, range: [0, 1000], default: 0, description: Of a low-pass there; 0 is none}
      drive_limit: {unit: "{unit}/s", range: [1e-6, 1e4], default: 1e4, description: The most velocity asked of the drive}
      following_limit: {unit: "{unit}", range: [1e-9, 1e4], default: 1, description: Following error that is a fault}
      window: {unit: "{unit}", range: [1e-9, 1e3], default: 0.001, description: Within this of its target it has arrived}
      settle_time: {type: TIME, unit: s, range: [0, 60], default: 0.2, description: Time in the window that ends a move}
      settle_limit: {type: TIME, unit: s, range: [0.1, 600], default: 10, description: Time by which it must have settled}

components:
  Axis:
    description: A PLCopen axis with its alarms and its manual commands
    variables:
      power: {type: BOOL, set_by: parent, description: The mechanism wants it powered}
      halting: {type: BOOL, set_by: parent, description: The mechanism wants it at rest}
      manual: {type: BOOL, set_by: parent, description: Its own commands are open}
      position: {unit: "{unit}", homed: homed, description: Where its encoder says it is}
      velocity: {unit: "{unit}/s", description: From its encoder}
      setpoint: {unit: "{unit}", homed: homed, description: Where it should be}
      following_error: {unit: "{unit}", description: The setpoint less the position; both at the sample time}
      powered: {type: BOOL, description: It is under control}
      homed: {type: BOOL, description: Its position is referenced}
      at_rest: {type: BOOL, default: true, description: Its setpoint is at rest}
    conditions:
      in_manual: {that: manual, otherwise: the mechanism is not in manual mode; call set_manual(enabled=true)}
      enabled: {that: powered, otherwise: the axis is off; call its enable()}
      referenced: {that: homed, otherwise: the axis is not homed; jog it or call initialize()}
    methods:
      enable: {description: Power the axis, role: engineer, requires: [in_manual]}
      disable: {description: Bring the axis to rest and switch it off, role: engineer, requires: [in_manual]}
      jog:
        description: Run at a velocity for a time; call it again to go on
        role: engineer
        requires: [in_manual, enabled]
        arguments:
          velocity: {unit: "{unit}/s", description: Signed velocity}
          duration: {type: TIME, unit: s, range: [0, 60], default: 1, description: How long to run}
      renew_jog:
        description: Give a running jog more time, or none. It never starts one, so a late call moves nothing
        role: engineer
        arguments:
          call: {type: UDINT, description: The number that jog() gave}
          duration: {type: TIME, unit: s, range: [0, 1], description: How long to run from now; 0 ends it}
        immediate: true
      move:
        description: Go to a position
        role: engineer
        requires: [in_manual, enabled, referenced]
        arguments:
          position: {unit: "{unit}", description: Where to go}
        starts_from: {position: setpoint}
    alarms:
      jammed:
        message: it is jammed; the motor strains and the load does not move
        remedy: Look for an obstacle or a closed brake, and clear it. Then call reset()
      lagging:
        message: its following error is over the limit
        remedy: Look for binding, an unbalanced load or a torque limit that is too low. Then call reset()
      unsettled:
        message: it did not settle at its target
        remedy: Call reset() and try again. If it comes back, have the loop's gain and its window checked
      on_switch:
        message: it ran onto a limit switch
        remedy: Call reset(). An engineer can jog it off the switch in manual mode
      at_soft_limit:
        message: it was stopped at a soft limit
        remedy: Call reset(), and send it to a position within its limits
      feedback_lost:
        message: its feedback is stale or not valid
        remedy: Check the encoder, its cable and the device that reads it. Then call reset()
      drive_lost:
        message: its drive stopped following
        remedy: See the drive's own alarm, and clear its cause. Then call reset()
      no_path:
        message: it has no path to follow
        remedy: Check the axis's limits in the configuration, and the source of its path. Then call reset()
