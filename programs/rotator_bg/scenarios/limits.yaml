format: 1
description: It keeps to its travel, and refuses a configuration that could harm it
plant: {angle.start: [264, 264]}
throughout:
  truth.angle: {max: 270.01}
steps:
  - {do: initialize, timeout: 60}
  - {call: move, with: {position: 270.5}, rejected: must be within}
  - {do: move, with: {position: 269.9}, timeout: 20, expect: {truth.angle: {is: 269.9, within: 2 arcsec}}}
  - {call: track, with: {position: 269.9, velocity: 1, time: = now + 0.1}, rejected: unreachable}

  - write: {config.remote.axis.maximum: 275}
  - {call: load_remote_config, rejected: within -270 to 270}
  - write: {config.remote.axis: {maximum: 270, velocity: 2}}
  - {call: load_remote_config, rejected: within its drive_limit}
  - write: {config.remote.axis: {velocity: 1.5, emergency_deceleration: 0.3}}
  - {call: load_remote_config, rejected: before the offset switch}
  - write: {config.remote.axis.emergency_deceleration: 5, config.remote.sky.parallactic_factor: 0.5}
  - {call: load_remote_config, rejected: must be 1 or -1}
  - write: {config.remote.motors.jam_torque: 400}
  - {call: load_remote_config, rejected: below its torque_limit}

  - restart: 0.5
  - do: initialize
    timeout: 60
    expect: {position: {is: = truth.angle, within: 1 arcsec}, alarms: []}
