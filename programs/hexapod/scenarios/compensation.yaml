format: 1
extends: short_move.yaml
description: The sag at the horizon is taken out, a stale elevation is held, and no leg runs back when a drive trips
steps:
  - do: initialize
    timeout: 300
    expect: {truth.y: {min: 10 um}}
  - write: {elevation: 0}
  - do: set_compensation
    with: {enabled: true}
    timeout: 20
    expect: &unsagged {truth.y: {is: 0, within: 1 um}, truth.z: {is: 0, within: 1 um}}
  - set: {telescope.elevation: 40}
  - write: {elevation: 40}
  - {wait: {state: MOVING}, timeout: 0.5}
  - {wait: {state: READY}, timeout: 20, expect: *unsagged}
  - write: {config.remote.compensation.stale_after: 0.5}
  - do: load_remote_config
  - {run: 0.6, expect: {<<: *unsagged, alarms: [compensation.no_elevation], state: READY}}

  - set: {telescope.elevation: 0}
  - remember: {leg: = truth.leg_4}
  - name: under 4,121 N the brake opens only once the motor holds
    call: move
    with: {z: 5}
  - {run: 1.5, throughout: {truth.leg_4: {min: = leg - 0.005}}}
  - inject: {drive_4: trip}
  - wait: {state: FAULT, truth.brakes_closed: 6}
    timeout: 1
    expect: {alarms: {contains: drive_4.tripped}}
  - clear: drive_4
  - {do: reset, timeout: 5, expect: {homed: false}}
  - call: initialize
  - {wait: {sequence: SEEKING}, timeout: 1}
  - {do: stop, timeout: 3, expect: {state: OFF}}
