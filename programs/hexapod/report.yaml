# What `twin report hexapod` needs beside plant.yaml. Every figure is the source's.
format: 1
source: ADS International, H5-RP-AD-99001, MMT Conversion, M2/f5 Hexapod Design Technical Report, issue E (2000)

values:
  design_load: 4500 N

sections:
  platform.worst_leg:
    title: The most loaded leg, from the plant
    published: {resolution: 0.05 um (§5)}
  platform:
    title: Loads of the legs
    note: The source gives no coordinates. The plant's were fitted to these figures, so to match them proves nothing.
    published:
      leg_length: 413 mm (§3)
      at_zenith: 1300 N (§4)
      tension_at_horizon: 4121 N (§4)
      compression_at_horizon: -4028 N (§4)
      least_at_horizon: -93 N (§4)
    fitted: [leg_length, at_zenith, tension_at_horizon, compression_at_horizon, least_at_horizon]
    simulated:
      at_zenith: trials.centre.end.load_1
      tension_at_horizon: trials.horizon.end.load_4
      compression_at_horizon: trials.horizon.end.load_3
      least_at_horizon: trials.horizon.end.load_1

  specified:
    kind: hexapod_stroke
    title: "The specified envelope: 12 mm of focus, 9 mm on both x and y, and 1.2° of tilt"
    inputs:
      <<: &geometry
        mobile: [plant.leg_1.mobile, plant.leg_2.mobile, plant.leg_3.mobile, plant.leg_4.mobile, plant.leg_5.mobile, plant.leg_6.mobile]
        fixed: [plant.leg_1.fixed, plant.leg_2.fixed, plant.leg_3.fixed, plant.leg_4.fixed, plant.leg_5.fixed, plant.leg_6.fixed]
        pivot: plant.platform.pivot
      x: 9 mm
      y: 9 mm
      z: 12 mm
      tilt: 1.2 deg
      stroke_allowed: plant.positive_switch_1.above
      bend_allowed: plant.platform.joint_limit
    published: {stroke: 23 mm (table 1), bend: 3.1 deg (table 1)}
    differs:
      stroke: &to_the_switch
        reason: The joints' coordinates are assumed, and the source gives the 23 mm of its limit switches for every case.
      bend: &unfitted
        reason: The joints' coordinates are assumed. None were found that give both the source's loads and this figure.
  focus:
    kind: hexapod_stroke
    title: 37 mm of focus alone
    inputs: {<<: *geometry, z: 37 mm}
    published: {stroke: 23 mm (table 1), bend: 1.5 deg (table 1)}
    differs: {stroke: *unfitted, bend: *unfitted}
  decentre:
    kind: hexapod_stroke
    title: 30 mm on both x and y
    inputs: {<<: *geometry, x: 30 mm, y: 30 mm}
    published: {stroke: 23 mm (table 1), bend: 5 deg (table 1)}
    differs: {stroke: *to_the_switch, bend: *unfitted}
  tilt:
    kind: hexapod_stroke
    title: 3.5° about both x and y, swung through every direction
    inputs: {<<: *geometry, tilt: 3.5 deg * 2^0.5}
    published: {stroke: 23 mm (table 1), bend: 5 deg (table 1)}
    differs: {stroke: *to_the_switch, bend: *unfitted}
  full_focus:
    kind: hexapod_stroke
    title: 12 mm of focus alone
    inputs: {<<: *geometry, z: 12 mm}
    simulated: {stroke: trials.focus.end.leg_1, bend: trials.focus.end.joint_angle}
  refocus:
    kind: move
    title: Time for those 12 mm
    inputs: {distance: full_focus.stroke, speed: 0.5 mm/s}
    simulated: {time: trials.focus.time}

  screw:
    kind: screw
    title: Roller screw, at the design load
    inputs:
      lead: plant.leg_1.lead
      efficiency: plant.leg_1.lifting_efficiency
      lowering_efficiency: plant.leg_1.lowering_efficiency
      friction: plant.motor_1.friction
      motor_limit: plant.drive_1.peak_torque
      brake: plant.brake_1.torque
      load: design_load
      diameter: 25 mm
      preload: 2000 N
      length: 20 mm
      modulus: 210 GPa
    published:
      lead_angle: 0.73 deg (§5)
      least_preload: 1590 N (§5)
      preload_torque: 0.30 N*m (§5)
      lifting_torque: 1.01 N*m (§5)
      total_torque: 1.31 N*m (§5)
      lowering_torque: 0.44 N*m (§5)
      holding_torque: 0.14 N*m (§5)
      back_driving_load: 1884 N (§5)
      screw_stiffness: 5152 N/um (§5)
    differs:
      back_driving_load:
        reason: The source's formula has the lowering efficiency, but its arithmetic leaves it out.
        gives: screw.back_driving_load * plant.leg_1.lowering_efficiency

trials:
  initialize: {steps: [do: initialize]}
  centre:
    steps:
      - do: move
        with: &zero {x: 0, y: 0, z: 0, rx: 0, ry: 0, rz: 0}
    watch: {load_1: N}
  horizon:
    steps:
      - set: {telescope.elevation: 0}
      - run: 0.1
    watch: {load_1: N, load_3: N, load_4: N}
  focus:
    title: 12 mm of focus
    steps:
      - set: {telescope.elevation: 90}
      - {do: move, with: {<<: *zero, z: 12}}
    watch: {leg_1: mm, joint_angle: deg}
