# The azimuth with a chain round its ring.
format: 1
extends: ../plant.yaml

parts:
  train:
    kind: chain
    motor: motor
    load: angle
    gearhead: {ratio: 20, efficiency: 0.95}  # the efficiency is assumed
    wheel_radius: 6 in
    rail_radius: 187 in
    stiffness: 6e5        # assumed, as are the rest
    chain_stiffness: 1e7  # about 2 m of double ANSI 80
    slack: 0.1
  motor: {gain: 35, integral_time: 0.2}
