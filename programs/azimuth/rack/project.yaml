format: 1
extends: ../project.yaml
description: The azimuth of the Aplanar telescope, driven by a pinion on a rolled rack

config:
  train: {turns_per_unit: 3.462963, torque_limit: 50, creep: 0.001}
