# The azimuth with a pinion on a rack that is rolled to the rail's radius.
format: 1
extends: ../plant.yaml

parts:
  train:
    kind: drive_train
    motor: motor
    load: angle
    gearhead: {ratio: 20, efficiency: 0.95, backlash: 0.05}  # the efficiency and the backlash are assumed
    pinion: {teeth: 60, ring_teeth: 3740, module: 2.54, backlash: [0.15, 0.35]}  # the backlash is assumed
    stiffness: 3e5        # assumed, as are the rest
  motor: {inertia: 0.02, torque_constant: 1.25, friction: 0.15, gain: 15, integral_time: 0.1}
  brake: {torque: 45}
  drive: {peak_torque: 60, quick_stop: 520}
