format: 1
extends: short_move.yaml
description: Moves, offsets and another pivot, judged by the true pose; poses out of reach are rejected
conditions: {telescope.elevation: 90}
steps:
  - {call: move, with: {z: 1}, rejected: call initialize()}
  - do: initialize
    timeout: 300
    expect: {homed: true, truth.z: {is: 0, within: 0.5 um}, truth.leg_4: {is: 0, within: 0.5 um}}
  - {call: move, with: {z: 27}, rejected: leg}
  - {call: offset, with: {rx: 8}, rejected: would}
  - do: move
    with: {x: 1, y: -1, z: 1.5, rx: 0.1, ry: -0.1, rz: 0.05}
    expect:
      truth.x: {is: 1, within: 1 um}
      truth.y: {is: -1, within: 1 um}
      truth.z: {is: 1.5, within: 1 um}
      truth.rx: {is: 0.1, within: 0.3 arcsec}
      truth.ry: {is: -0.1, within: 0.3 arcsec}
      truth.rz: {is: 0.05, within: 0.3 arcsec}
      pose.z: {is: 1.5, within: 0.5 um}
  - {do: offset, with: {z: -0.5}, expect: {truth.z: {is: 1, within: 1 um}, truth.x: {is: 1, within: 1 um}}}

  - {call: move, with: {z: -10}}
  - run: 1
  - {do: stop, timeout: 3, expect: {state: READY, target.z: {is: = truth.z, within: 1 um}}}
  - do: move

  - name: a tilt about the plane of the joints moves the vertex sideways
    do: set_pivot
    with: {x: 0, y: 0, z: 0}
  - do: move
    with: {ry: 0.1}
    expect: {truth.x: {is: = 436.5 * sin(0.1), within: 1 um}}

  - write: {config.remote.leg.jam_torque: 3}
  - {call: load_remote_config, rejected: must be below}
  - write: {config.remote.leg.axis.maximum: 23}
  - {call: load_remote_config, rejected: inside the switches}
  - write: {config.remote.leg: {jam_torque: 1.9, axis: {maximum: 1}}}
  - {do: load_remote_config, expect: {target.ry: {is: 0.1, within: 0.3 arcsec}}}
  - {call: move, with: {z: 2}, rejected: leg}
