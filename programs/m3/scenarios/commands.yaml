format: 1
description: Calls that must be rejected, stop(), teaching a station, and what a restart keeps
seed: 2
plant: {rotation.start: [88, 88], carriage.start: [-35.2, -35.2]}
steps:
  - {call: goto, with: {station: NASMYTH_A}, rejected: call initialize()}
  - name: it homes from on its switch
    do: initialize
    timeout: 180
    expect: {truth.carriage: {is: -34, within: 1 um}}
  - {call: goto, with: {station: UNKNOWN}, rejected: name a station}
  - {call: move, with: {rotation: 300, tilt: 0}, rejected: rotation}

  - {call: goto, with: {station: NASMYTH_D}}
  - run: 4
  - {call: goto, with: {station: NASMYTH_A}, rejected: it is moving}
  - do: stop
    timeout: 5
    expect: {state: READY, station: UNKNOWN, goto.outcome: ABORTED}

  - do: move
    with: {rotation: 92, tilt: 2}
    expect: {truth.rotation: {is: 92, within: 5.6 arcsec}, truth.tilt: {is: 2, within: 2.8 arcsec}}
  - {do: teach, with: {station: NASMYTH_A}}
  - {do: teach, with: {station: NASMYTH_B}}
  - {do: teach, with: {station: NASMYTH_C}}
  - {do: teach, with: {station: NASMYTH_D}}
  - {do: teach, with: {station: CASSEGRAIN}}
  - do: save_config
  - do: lock
  - restart: 0.5
    expect:
      state: OFF
      config.current.nasmyth_c.rotation: {is: = truth.rotation, within: 5.6 arcsec}
      config.current.cassegrain_tilt: {is: = truth.tilt, within: 2.8 arcsec}
  - {call: initialize, rejected: it is locked}
