format: 1
extends: ../project.yaml
description: The azimuth of the Aplanar telescope, driven by a chain

config:
  axis: {gain: 3.5, jerk: 4}
  train: {slip_limit: 0.08}
