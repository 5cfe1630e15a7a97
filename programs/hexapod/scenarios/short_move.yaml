format: 1
description: Homing from near the switches, a move and a rest, with the tube horizontal. The campaign strikes at this one
plant: {platform.start: {x: [0, 0.5], y: [0, 0.5], z: [24, 24.5]}}
conditions: {telescope.elevation: 0}
steps:
  - {do: initialize, timeout: 300}
  - do: move
    with: {x: 0.5, z: -0.8, rx: 0.05}
    timeout: 30
    expect: &there
      truth.x: {is: 0.5, within: 2 um}
      truth.z: {is: -0.8, within: 5 um}
      truth.rx: {is: 0.05, within: 1 arcsec}
  - {run: 0.5, expect: *there, throughout: {truth.brakes_closed: 6, truth.motors_on: 0}}
