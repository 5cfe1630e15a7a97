# What `twin report m3` needs beside plant.yaml. Every figure is the source's.
format: 1
source: "Geneva Observatory, OBSGE-T4-TO-RO1, Déviateur M3: rapport étude mécanique, version 1.2 (2020)"

values:
  mesh: plant.positioning_train.pinion.ring_teeth / plant.positioning_train.pinion.teeth
  ring_radius: rotation_teeth.ring_diameter / 2
  stroke: plant.tilt.table.5.0 - plant.tilt.table.1.0   # from Cassegrain to Nasmyth
  working_torque: 1.3 N*m   # of a rotation gearhead
  steel: 210 GPa
  bronze: 90 GPa

sections:
  tolerances:
    kind: fold_mirror
    title: Tolerances for ±2″ on the sky
    inputs: &fold
      plate_scale: 69.8 um/arcsec
      distance: 1282 mm
      allowed: 2 arcsec
      ring_radius: ring_radius
      tilt_arm: 100 mm
      resolution: rotation.resolution
    published:
      image_shift: 140 um (§5.1.2.1)
      rotation_tolerance: 23 arcsec (§5.1.2.2)
      tilt_tolerance: 11.5 arcsec (§5.1.2.3)
      arm_tolerance: 5.6 um (§5.1.2.4)
      ring_tolerance: 11 um (§5.1.2.5)
      counts: 14 (§6.4.4)
    differs:
      rotation_tolerance:
        reason: The source rounds the shift up to 140 µm, and the angle that this gives up again.
        gives: 140 um / 1282 mm * 1 rad
      tilt_tolerance: {reason: The source halves the rounded 23″., gives: 23 arcsec / 2}
      arm_tolerance: {reason: The source goes on from its 11.5″., gives: 11.5 arcsec / 1 rad * 100 mm}
  loose_tolerances:
    kind: fold_mirror
    title: Tolerances for ±5″ on the sky
    inputs: {<<: *fold, allowed: 5 arcsec}
    published:
      image_shift: 349 um (§5.1.2.1)
      rotation_tolerance: 56 arcsec (§5.1.2.2)
      tilt_tolerance: 28 arcsec (§5.1.2.3)
      arm_tolerance: 13.6 um (§5.1.2.4)
      ring_tolerance: 27 um (§5.1.2.5)

  unbalanced:
    kind: balance
    title: Imbalance at Nasmyth, with no counterweights
    inputs: {weights: [47 N, 93 N, 23 N], arms: [120 mm, 18 mm, 11.3 mm], radius: ring_radius}
    published: {moment: 7574 N*mm (§6.3.1.2), force: 77 N (§6.3.1.2)}
  nasmyth_balance:
    kind: balance
    title: Imbalance at Nasmyth, with both counterweights
    note: The plant has the imbalances that were measured after assembly.
    inputs:
      weights: [47 N, 93 N, 23 N, 10 N, 3144 N*mm / 125 mm]
      arms: [120 mm, 18 mm, 11.3 mm, -87.2 mm, -125 mm]
      radius: ring_radius
    published: {moment: 3557.9 N*mm (§6.3.2.4), force: 36.16 N (§6.3.2.4)}
  cassegrain_balance:
    kind: balance
    title: Imbalance at Cassegrain, with both counterweights
    inputs:
      weights: [47 N, 93 N, 23 N, 10 N, 3144 N*mm / 125 mm]
      arms: [120 mm, -29.4 mm, -102 mm, -97.3 mm, -125 mm]
      radius: ring_radius
    published: {moment: -3557.2 N*mm (§6.3.2.5), force: -36.15 N (§6.3.2.5)}
  rotation_budget:
    kind: torque_budget
    title: Torque of the rotation, with half as much again to keep the teeth in contact
    inputs:
      friction: plant.rotation.friction
      imbalance: plant.imbalance.size.0.1
      other: 0.5 * (plant.rotation.friction + plant.imbalance.size.0.1)
      available: plant.antibacklash_train.clutch.peak * mesh
    published: {total: 6.9 N*m (§6.3.3.1)}
  unbalanced_drive:
    kind: gearing
    title: Rotation drive, with no counterweights, for half a turn a minute
    inputs:
      torque: unbalanced.moment + plant.rotation.friction
      speed: 0.5 rpm
      mesh: mesh
      mesh_efficiency: 90 %
      gearhead: plant.positioning_train.gearhead.ratio
      gearhead_efficiency: plant.positioning_train.gearhead.efficiency
      rated_speed: plant.positioning_train.gearhead.rated_speed
    published: {pinion_torque: 1.6 N*m (§6.3.1.3), greatest_ratio: 1500 (§6.3.4)}
  rotation_drive:
    kind: gearing
    inputs:
      torque: rotation_budget.total
      speed: rotation.rated_speed
      mesh: mesh
      mesh_efficiency: 90 %
      gearhead: plant.positioning_train.gearhead.ratio
      gearhead_efficiency: plant.positioning_train.gearhead.efficiency
      gearhead_limit: 18 N*m
      motor_limit: 47.1 mN*m
    published:
      pinion_torque: 1.3 N*m (§6.4.3.2)
      motor_torque: 1 mN*m (§6.3.7)
      overloading_torque: 0.0141 N*m (§6.3.7)
      motor_margin: 47.1 (§6.3.7)
    simulated: {motor_speed: trials.half_turn.peak.positioning_motor.speed}
  half_turn:
    kind: move
    title: Half a turn, at the gearhead's rated speed
    note: The twin's time includes the ramps, and releasing and winding the clutch.
    inputs: {distance: 180 deg, speed: rotation.rated_speed, time_allowed: 120 s}
    published: {time: 64 s (§6.3.4)}
    simulated: {time: trials.half_turn.time}
  rotation_teeth:
    kind: spur_mesh
    title: Rotation's teeth, when the coupling slips
    inputs: &rotation_teeth
      torque: 7 N*m   # by design
      teeth: plant.positioning_train.pinion.teeth
      ring_teeth: plant.positioning_train.pinion.ring_teeth
      module: plant.positioning_train.pinion.module
      width: 10.5 mm
      lewis_factor: 0.183
      form_factor: 2.45
      charted_contact_ratio: 1.78
      allowed_stress: 150 MPa
    published:
      diameter: 32.8 mm (§6.4.2)
      ring_diameter: 196.8 mm (§6.4.1)
      contact_ratio: 1.82 (§6.4.3.3)
      tangential_force: 427 N (§6.4.3.1)
      lewis_stress: 278 MPa (§6.4.3.1)
      root_stress: 70 MPa (§6.4.3.1)
      bending_margin: 2.14 (§6.4.3.1)
  rotation_flanks:
    kind: spur_mesh
    title: Rotation's teeth, at the working torque
    inputs: {<<: *rotation_teeth, torque: working_torque, modulus: bronze, ring_modulus: steel, allowed_pressure: 205 MPa}
    published:
      tangential_force: 79.3 N (§6.4.3.2)
      contact_stress: 191.7 MPa (§6.4.3.2)
      contact_margin: 1.06 (§6.4.3.2)
  rotation_coupling:
    kind: slip_coupling
    title: Rotation's slip coupling
    inputs: {torque: 7 N*m, outer_diameter: 30 mm, inner_diameter: 14 mm, coefficient: 0.1}
    published: {preload: 1590 N (§8.1.2.1), pressure: 2.9 MPa (§8.1.2.2)}
    differs:
      preload:
        reason: The source takes the washer's mean diameter, 22 mm, for its mean radius.
        gives: rotation_coupling.preload / 2
      pressure: {reason: It follows from the halved force., gives: rotation_coupling.pressure / 2}

  cassegrain_pull:
    kind: balance
    title: Load on the carriage at Cassegrain
    inputs: {weights: [23 N, 93 N, 10 N], arms: [102 mm, 29.4 mm, 97.3 mm], radius: 90 mm}
    published: {force: 67.3 N (§7.2.1)}
  nasmyth_pull:
    kind: balance
    title: Load on the carriage at Nasmyth
    inputs: {weights: [23 N, 93 N, 10 N], arms: [-11.3 mm, -18 mm, 87.2 mm], radius: 97.2 mm}
    published: {force: -11 N (§7.2.2)}
  screw:
    kind: screw
    title: Roller screw
    inputs:
      lead: plant.screw.lead
      efficiency: plant.screw.efficiency
      load: -plant.mirror_weight.size.0.1
      diameter: 10 mm
      length: 93 mm
      modulus: steel
      nut_stiffness: 325 N/um
      bearing_stiffness: 325 N/um
      preload: 295 N
    published:
      screw_stiffness: 176.3 N/um (§7.3.1.2)
      stiffness: 84.5 N/um (§7.3.1.6)
      preload_torque: 0.0284 N*m (§7.3.1.8)
      lifting_torque: 0.0132 N*m (§7.3.1.9)
  tilt_drive:
    kind: gearing
    inputs:
      torque: screw.preload_torque + screw.lifting_torque + 6 N*cm   # the last is the bearing's
      speed: carriage.rated_speed / plant.screw.lead * 1 rev
      mesh_efficiency: 80 %
      gearhead: plant.tilt_train.gearhead.ratio
      gearhead_efficiency: plant.tilt_train.gearhead.efficiency
      gearhead_limit: 70 N*cm
      motor_limit: 16.5 mN*m
    published:
      pinion_torque: 12.62 N*cm (§7.3.1.10)
      pinion_speed: 93 rpm (§7.3.2.1)
      gearhead_margin: 5.4 (§7.3.2.2)
    differs:
      gearhead_margin: {reason: The source rounds the torque up to 13 N·cm first., gives: 70 / 13}
    simulated: {motor_speed: trials.swing.peak.tilt_motor.speed}
  swing:
    kind: move
    title: From Cassegrain to Nasmyth, at the gearhead's rated speed
    inputs: {distance: stroke, speed: carriage.rated_speed, time_allowed: 120 s}
    published: {time: 49.4 s (§7.3.2.1)}
    simulated: {time: trials.swing.time}
  tilt_teeth:
    kind: spur_mesh
    title: Tilt's teeth, at the gearhead's greatest torque
    inputs: &tilt_teeth
      torque: 100 N*cm
      teeth: 43
      ring_teeth: 43
      module: 0.8 mm
      width: 5 mm
      lewis_factor: 0.183
      form_factor: 2.45
      charted_contact_ratio: 1.64
      allowed_stress: 150 MPa
    published:
      contact_ratio: 1.7274 (§7.4.3.3)
      tangential_force: 58 N (§7.4.3.1)
      lewis_stress: 79 MPa (§7.4.3.1)
      root_stress: 21.7 MPa (§7.4.3.1)
      bending_margin: 6.9 (§7.4.3.1)
  tilt_flanks:
    kind: spur_mesh
    title: Tilt's teeth, at the working torque and their preload
    inputs: {<<: *tilt_teeth, torque: 30 N*cm, modulus: bronze, ring_modulus: steel, allowed_pressure: 205 MPa}
    published:
      tangential_force: 17.44 N (§7.4.3.2)
      contact_stress: 167 MPa (§7.4.3.2)
      contact_margin: 1.23 (§7.4.3.2)
  tilt_coupling:
    kind: slip_coupling
    title: Tilt's slip coupling
    inputs: {torque: 60 N*cm, outer_diameter: 21 mm, inner_diameter: 10 mm, coefficient: 0.1}
    published: {preload: 194 N (§8.1.1.1), pressure: 0.72 MPa (§8.1.1.2)}
    differs:
      preload:
        reason: The source takes the washer's mean diameter, 15.5 mm, for its mean radius.
        gives: tilt_coupling.preload / 2
      pressure: {reason: It follows from the halved force., gives: tilt_coupling.pressure / 2}

trials:
  initialize: {steps: [do: initialize]}
  park: {steps: [{do: move, with: {rotation: 0, tilt: 0}}]}
  swing:
    title: From Cassegrain to Nasmyth
    steps: [{do: move, with: {rotation: 0, tilt: 45}}]
    watch: {tilt: deg, tilt_motor.speed: rpm}
  half_turn:
    title: Half a turn, with the tube level
    steps:
      - set: {telescope.elevation: 0}
      - {do: move, with: {rotation: 180, tilt: 45}}
    watch: {positioning_motor.speed: rpm, positioning_train.torque: N*m, antibacklash_train.torque: N*m}
