# What `twin report decam` needs beside plant.yaml. Every figure is the source's, unless it is marked as assumed.
format: 1
source: Fermilab, A Brief Structural Analysis and Calculations for DECam Simulator Rotator Frames

values:
  weight: 48_000 lbf
  torque_limit: plant.tilt_train.rated_torque

sections:
  rotation_move:
    kind: move
    title: A rotation of 30°
    inputs: {distance: 30 deg, speed: 0.085 rpm}
    simulated: {time: trials.rotate.time}
  tilt_move:
    kind: move
    title: A tilt of 20°
    inputs: {distance: 20 deg, speed: 0.05 rpm}
    simulated: {time: trials.tilt.time}
  tilt_budget:
    kind: torque_budget
    title: Torque of the tilt, at a steady speed
    note: The friction and the imbalance are assumed.
    inputs: {friction: plant.tilt.friction, imbalance: -plant.tilt_imbalance.size, available: torque_limit}
    simulated: {total: trials.tilt.peak.tilt_train.torque}

  race_section:
    kind: box_section
    title: Section of the outer race
    inputs: {width: 12 in, depth: 12 in, flange: 0.75 in, web: 0.5 in, web_spacing: 10.75 in}
    published:
      area: 28.50 in^2 (§3.1)
      second_moment: 666.845 in^4 (§3.1)
      section_modulus: 111.14 in^3 (§3.1)
      polar_moment: 1186.415 in^4 (§3.1)
  race:
    kind: ring_beam
    title: The outer race, when it is level
    inputs:
      diameter: (265 in + 241 in) / 2
      weight: weight
      own_weight: 10_000 lbf
      blocks: 12
      area: race_section.area
      second_moment: race_section.second_moment
      section_modulus: race_section.section_modulus
      polar_moment: race_section.polar_moment
      modulus: 30e6 psi
      shear_modulus: 12e6 psi
      allowed_bending: 0.6 * 36 ksi
      allowed_shear: 0.4 * 36 ksi
    published:
      length: 794.82 in (§3.1)
      moment: 1_192_289 lbf*in (§3.1)
      bending_stress: 10.728 ksi (§3.1)
      deflection: 0.1962 in (§3.1)
      torsion: 874_837 lbf*in (§3.1)
      shear_stress: 5.608 ksi (§3.1)
      twist: 0.01221 rad (§3.1)

  shaft:
    kind: shaft
    title: The flange shaft, at its bearing
    inputs: &shaft
      diameter: 4.5 in
      load: weight / 2
      arm: 4.62 in
      torque: torque_limit
      yield_strength: 54 ksi
      ultimate_strength: 64 ksi
      allowed_bending: 0.6 * 54 ksi
      allowed_shear: 0.4 * 54 ksi
    published:
      bending_stress: 12.394 ksi (§5.3.4)
      shear_stress: 2.845 ksi (§5.3.4)
      least_diameter: 4.2034 in (§5.3.4)
  shaft_end:
    kind: shaft
    title: The flange shaft, at its keyed end
    inputs: {<<: *shaft, diameter: 3.5 in, load: 0, keyway_factor: 0.75}
    published: {shear_stress: 2.839 ksi (§5.3.4), least_diameter: 2.4152 in (§5.3.4)}
  weld:
    kind: fillet_weld
    title: The weld between shaft and flange
    inputs: {diameter: 5 in, load: weight / 2, arm: 4.62 in, torque: torque_limit, allowed_stress: 21 ksi, size: 0.625 in}
    published: {line_force: 6039 lbf/in (§5.3.3), least_size: 0.407 in (§5.3.3)}

trials:
  initialize: {steps: [do: initialize]}
  park: {steps: [{do: move, with: {rotation: 0, tilt: 20}}]}
  tilt:
    title: A tilt of 20°
    steps: [{do: move, with: {rotation: 0, tilt: 40}}]
    watch: {tilt.velocity: deg/s, tilt_train.torque: N*m}
  rotate: {steps: [{do: move, with: {rotation: 30, tilt: 40}}]}
