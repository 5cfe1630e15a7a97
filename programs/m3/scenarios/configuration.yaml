format: 1
description: A staged configuration is applied all or nothing, and its soft limits are obeyed
plant: {rotation.start: [90, 90], carriage.start: [-33, -33]}
steps:
  - write: {"config.remote.tilt.angles[2]": 5}
  - {call: load_remote_config, rejected: must both rise}
  - write: {"config.remote.tilt.angles[2]": 0, config.remote.rotation.axis.drive_limit: 4}
  - {call: load_remote_config, rejected: the gearheads allow}
  - write: {config.remote.rotation.axis: {drive_limit: 2.8125, minimum: 120, maximum: 100}}
  - call: load_remote_config
    rejected: minimum below its maximum
    expect: {config.current.rotation.axis.maximum: 272.8}
  - write: {config.remote.rotation.axis.minimum: 0, config.remote.tilt.axis.maximum: 0}
  - do: load_remote_config
  - do: initialize
  - {call: goto, with: {station: NASMYTH_B}, rejected: outside the soft limits in config.current.rotation}
  - name: the windup would pass the limit
    call: move
    with: {rotation: 99, tilt: 0}
    rejected: the windup beyond it
  - {call: goto, with: {station: NASMYTH_C}, rejected: outside the soft limits in config.current.tilt}
  - {do: goto, with: {station: CASSEGRAIN}, expect: {station: CASSEGRAIN}}
