# It takes minutes, so it lies apart: twin run observatory programs/observatory/scenarios/long/hour.yaml
format: 1
description: An hour of observing. For each target everything slews; then all track, and MAIA cools throughout
plant: {rotator_bg.angle.start: [0, 0], rotator_dg.angle.start: [0, 0]}
conditions: {wind.torque: 6000}
trace: [m3.station, azimuth.position, rotator_bg.position, hexapod.pose.z, decam.tilt.position, maia.u.ccd]
trace_every: 2
throughout: {observatory.health: GOOD}  # any alarm of any mechanism shows there
steps:
  - {do: observatory.initialize, timeout: 300}

  - remember: {az: 40, rot: 30, focus: 0.5, swing: 90, lean: 70}
  - set: {telescope.elevation: 70}
  - {call: m3.goto, with: {station: NASMYTH_A}}
  - &slew_azimuth {call: azimuth.move, with: {position: = az}}
  - &slew_bg {call: rotator_bg.move, with: {position: = rot}}
  - &slew_dg {call: rotator_dg.move, with: {position: = -rot}}
  - &focus {call: hexapod.move, with: {z: = focus, rx: = focus / 20}}
  - &swing {call: decam.move, with: {rotation: = swing, tilt: = lean}}
  - &arrive
    wait: {m3.state: READY, azimuth.state: READY, rotator_bg.state: READY, rotator_dg.state: READY, hexapod.state: READY}
    timeout: 180
    expect: {truth.m3.tilt: {is: 45, within: 2.8 arcsec}, truth.hexapod.z: {is: = focus, within: 0.005}}
  - &mark {remember: {began: = now}}
  - &track_azimuth
    repeat: azimuth.track
    with: {position: = az + (now + 0.1 - began) / 240, velocity: = 1 / 240, time: = now + 0.1}
  - &track_bg
    repeat: rotator_bg.track
    with: {position: = rot + (now + 0.1 - began) / 100, velocity: 0.01, time: = now + 0.1}
  - &track_dg
    repeat: rotator_dg.track
    with: {position: = -rot - (now + 0.1 - began) / 100, velocity: -0.01, time: = now + 0.1}
  - &lock_on
    wait: {azimuth.in_position: true, rotator_bg.in_position: true, rotator_dg.in_position: true}
    timeout: 20
  - &refused {call: m3.goto, with: {station: CASSEGRAIN}, rejected: a rotator is tracking}
  - &refocus {call: hexapod.offset, with: {z: 5}}
  - &expose
    run: 520
    throughout:
      truth.azimuth.angle: {is: = az + (now - began) / 240, within: 0.01}
      truth.rotator_bg.angle: {is: = rot + (now - began) / 100, rms: 2.53 arcsec}
      truth.rotator_dg.angle: {is: = -rot - (now - began) / 100, rms: 1.01 arcsec}
    expect: {truth.decam.rotation: {is: = swing, within: 0.01}, truth.decam.tilt: {is: = lean, within: 0.01}}
  - &end_azimuth {cease: azimuth.track}
  - &end_bg {cease: rotator_bg.track}
  - &end_dg {cease: rotator_dg.track}
  - &rest {do: observatory.stop, timeout: 10}

  - remember: {az: -60, rot: -40, focus: -1, swing: -110, lean: 5}
  - set: {telescope.elevation: 45}
  - {call: m3.goto, with: {station: NASMYTH_B}}
  - *slew_azimuth
  - *slew_bg
  - *slew_dg
  - *focus
  - *swing
  - *arrive
  - *mark
  - *track_azimuth
  - *track_bg
  - *track_dg
  - *lock_on
  - *refused
  - *refocus
  - *expose
  - *end_azimuth
  - *end_bg
  - *end_dg
  - *rest

  - remember: {az: 120, rot: 50, focus: 2, swing: 100, lean: 88}
  - set: {telescope.elevation: 25}
  - {call: m3.goto, with: {station: NASMYTH_C}}
  - *slew_azimuth
  - *slew_bg
  - *slew_dg
  - *focus
  - *swing
  - *arrive
  - *mark
  - *track_azimuth
  - *track_bg
  - *track_dg
  - *lock_on
  - *refused
  - *refocus
  - *expose
  - *end_azimuth
  - *end_bg
  - *end_dg
  - *rest

  - remember: {az: 200, rot: -20, focus: 0, swing: -100, lean: 10}
  - set: {telescope.elevation: 80}
  - {call: m3.goto, with: {station: NASMYTH_D}}
  - *slew_azimuth
  - *slew_bg
  - *slew_dg
  - *focus
  - *swing
  - *arrive
  - *mark
  - *track_azimuth
  - *track_bg
  - *track_dg
  - *lock_on
  - *refused
  - *refocus
  - *expose
  - *end_azimuth
  - *end_bg
  - *end_dg
  - *rest

  - remember: {az: 10, rot: 70, focus: -3, swing: 110, lean: 80}
  - set: {telescope.elevation: 35}
  - {call: m3.goto, with: {station: NASMYTH_A}}
  - *slew_azimuth
  - *slew_bg
  - *slew_dg
  - *focus
  - *swing
  - *arrive
  - *mark
  - *track_azimuth
  - *track_bg
  - *track_dg
  - *lock_on
  - *refused
  - *refocus
  - *expose
  - *end_azimuth
  - *end_bg
  - *end_dg
  - *rest

  - remember: {az: -110, rot: 0, focus: 1, swing: -100, lean: 2}
  - set: {telescope.elevation: 60}
  - {call: m3.goto, with: {station: NASMYTH_B}}
  - *slew_azimuth
  - *slew_bg
  - *slew_dg
  - *focus
  - *swing
  - *arrive
  - *mark
  - *track_azimuth
  - *track_bg
  - *track_dg
  - *lock_on
  - *refused
  - *refocus
  - *expose
  - *end_azimuth
  - *end_bg
  - *end_dg
  - *rest

  - expect: {= now: {min: 3600}, truth.maia.u.ccd: {max: 180}}
