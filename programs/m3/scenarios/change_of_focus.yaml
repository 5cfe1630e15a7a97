format: 1
description: From Cassegrain to a Nasmyth focus and across to the other, with the tube low
seed: 1
plant: {rotation.start: [8, 8], carriage.start: [-30, -30]}
conditions: {telescope.elevation: 20}
trace: [rotation.sequence, tilt.sequence]
throughout:
  alarms: []
steps:
  - do: initialize
    timeout: 180
    expect: {state: READY, station: CASSEGRAIN, truth.tilt: {is: 0, within: 2.8 arcsec}}
  - do: goto
    with: {station: NASMYTH_A}
    timeout: 120
    expect:
      station: NASMYTH_A
      truth.rotation: {is: 0, within: 5.6 arcsec}
      truth.tilt: {is: 45, within: 2.8 arcsec}
  - do: goto
    with: {station: NASMYTH_B}
    timeout: 120
    expect:
      station: NASMYTH_B
      truth.rotation: {is: 180, within: 5.6 arcsec}
  - name: the wound clutch holds the mirror, with the motors off, while the tube moves
    run: 0.2
    expect: {truth.motors_on: 0, = abs(truth.clutch_torque): {min: 2.5}}
  - set: {telescope.elevation: 90}
  - run: 2
    throughout:
      truth.rotation: {is: 180, within: 23 arcsec}
      station: NASMYTH_B
