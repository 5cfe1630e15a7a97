format: 1
description: Every step of homing and of a move, in the least time. The campaign strikes at this one
plant: {rotation.start: [30, 30], carriage.start: [-34.9, -34.9]}
conditions: {telescope.elevation: 45}
steps:
  - {do: initialize, timeout: 180}
  - do: move
    with: {rotation: 36, tilt: 4}
    timeout: 120
    expect: &there
      truth.rotation: {is: 36, within: 23 arcsec}
      truth.tilt: {is: 4, within: 11.5 arcsec}
  - {run: 0.5, expect: *there}
