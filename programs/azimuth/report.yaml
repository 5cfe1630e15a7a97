# What `twin report azimuth` needs beside plant.yaml. Every figure is the source's.
format: 1
source: The drive calculations for the proposed Aplanar telescope

plants: {chain: chain, rack: rack}

values:
  speed: 5 deg/s
  acceleration: speed / 3 s
  steel: 30_000 ksi

sections:
  turn:
    kind: move
    title: A whole turn
    inputs: {distance: 360 deg, speed: speed, acceleration: acceleration}
    published: {ramp_distance: 7.50 deg (§2.0), cruise_time: 69.00 s (§2.0), time: 75.00 s (§2.0)}
    simulated: {time: trials.turn.time}
  angle:
    title: The azimuth, from the plant
    published: {resolution: 0.00275 deg (§1.1)}
  rollers:
    kind: bearing_friction
    inputs: {diameter: 2 * plant.train.rail_radius, load: 56 kip, coefficient: 0.5 %}
    published: {friction: 4.36 ft*kip (§3.3)}
  air:
    kind: air_drag
    inputs: {radius: plant.train.rail_radius, speed: speed, drag_coefficient: 1.2, density: 1.16 kg/m^3}
    published: {torque: 5.04 lbf*ft (§3.2)}
  budget:
    kind: torque_budget
    title: Torque of the azimuth, with no wind
    inputs:
      inertia: plant.angle.inertia
      acceleration: acceleration
      friction: plant.angle.friction
      other: air.torque
      radius: plant.train.rail_radius
    published:
      accelerating: 14.19 kip*ft (§3.1)
      total: 18.56 kip*ft (§3.4)
      rim_force: 1190.93 lbf (§3.4)
    simulated: {rim_force: trials.turn.peak.train.force}

  wheel_drive:
    kind: gearing
    title: One friction wheel
    note: The source takes no losses. The twin's motor also meets its gearhead's, and its own inertia.
    inputs: &wheel_drive
      torque: budget.total
      speed: speed
      mesh: plant.train.rail_radius / plant.train.wheel_radius
      gearhead: plant.train.gearhead.ratio
      motor_limit: plant.drive.peak_torque
    published:
      pinion_torque: 595.46 lbf*ft (§4.1)
      pinion_speed: 25.97 rpm (§4.1)
      power: 2.94 hp (§4.1)
      motor_torque: 29.77 ft*lbf (§4.3)
      motor_speed: 519.44 rpm (§4.3)
    simulated: {motor_torque: trials.turn.peak.motor.torque, motor_speed: trials.turn.peak.motor.speed}
  wheel:
    kind: friction_wheel
    title: Contact of one wheel
    inputs: &wheel
      force: budget.rim_force
      radius: plant.train.wheel_radius
      rail_radius: plant.train.rail_radius
      coefficient: plant.train.friction_coefficient
      preload: plant.train.preload
      width: 6 in
      modulus: steel
    published:
      least_preload: 7.94 kip (§4.1)
      half_width: 0.0422 in (§4.2)
      contact_stress: 39.90 ksi (§4.2)
    differs:
      contact_stress:
        reason: &two_for_three The source takes three times the least preload for the width, but twice for the stress.
        gives: wheel.contact_stress * 2 / 3
  twin_wheel_drive:
    kind: gearing
    title: Two friction wheels
    inputs: {<<: *wheel_drive, motors: 2}
    published: {pinion_torque: 3572.78 lbf*in (§4.4), power: 1.47 hp (§4.4), motor_torque: 178.64 in*lbf (§4.6)}
  twin_wheel:
    kind: friction_wheel
    title: Contact of each of two wheels
    inputs: {<<: *wheel, force: budget.rim_force / 2, preload: plant.train.preload / 2}
    published:
      least_preload: 3.97 kip (§4.4)
      half_width: 0.0299 in (§4.5)
      contact_stress: 28.22 ksi (§4.5)
    differs:
      contact_stress: {reason: *two_for_three, gives: twin_wheel.contact_stress * 2 / 3}

  chain_drive:
    kind: gearing
    title: A chain
    inputs:
      torque: budget.total
      speed: speed
      mesh: chain.train.rail_radius / chain.train.wheel_radius
      gearhead: chain.train.gearhead.ratio
      motor_limit: chain.drive.peak_torque
    published:
      pinion_torque: 595.46 lbf*ft (§5.2)
      pinion_speed: 25.97 rpm (§5.2)
      motor_torque: 29.77 ft*lbf (§5.2)
      motor_speed: 519.44 rpm (§5.2)
  sprocket:
    kind: chain
    inputs: {force: budget.rim_force, diameter: 2 * chain.train.wheel_radius, pitch: 1 in, strength: 4880 lbf}
    published: {pitches: 37.70 (§5.2), whole_diameter: 11.777 in (§5.2), strength_margin: 3 (§5.2)}
    differs:
      strength_margin:
        reason: The source says 3, but its own 4,880 lbf over its own pull is more than 4.

  rack_drive:
    kind: gearing
    title: A pinion on a rolled rack
    inputs:
      torque: budget.total
      speed: speed
      mesh: rack.train.pinion.ring_teeth / rack.train.pinion.teeth
      gearhead: rack.train.gearhead.ratio
      motor_limit: rack.drive.peak_torque
    published:
      pinion_torque: 297.73 lbf*ft (§6.1)
      pinion_speed: 51.94 rpm (§6.1)
      motor_torque: 14.89 lbf*ft (§6.2)
      motor_speed: 1038.89 rpm (§6.2)
      power: 2.94 hp (§6.2)
  rolling:
    kind: rolled_rack
    title: Rolling the rack
    inputs: {radius: plant.train.rail_radius, module: rack.train.pinion.module, height: 1 in}
    published: {teeth: 3740.00 (§6.0), opening: 0.0017 in (§6.0)}
  rack_teeth:
    kind: spur_mesh
    title: Teeth of the rack
    inputs:
      torque: rack_drive.pinion_torque
      teeth: rack.train.pinion.teeth
      ring_teeth: rack.train.pinion.ring_teeth
      module: rack.train.pinion.module
      pressure_angle: 15 deg
      width: 1 in
      lewis_factor: 0.355
      modulus: steel   # it gives the source's elasticity factor, 190 √MPa
      allowed_stress: 360 MPa
      allowed_pressure: 430 MPa
    published:
      tangential_force: 1190.93 lbf (§6.3)
      lewis_stress: 33.55 ksi (§6.3)
      contact_stress: 46.76 ksi (§6.3)
    differs:
      contact_stress:
        reason: >-
          The source takes the pitch radii for the flanks' radii of curvature, which are smaller by the sine of the
          pressure angle. The true stress is above the allowed one.
        gives: rack_teeth.contact_stress * 0.2588^0.5

trials:
  initialize: {steps: [do: initialize]}
  park: {steps: [{do: move, with: {position: -180}}]}
  turn:
    title: A whole turn
    steps: [{do: move, with: {position: 180}}]
    watch: {motor.speed: rpm, motor.torque: N*m, train.force: N}
