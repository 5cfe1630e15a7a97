format: 1
extends: ../project.yaml
name: geared
description: The turntable, with a slower gearhead
config:
  axis: {velocity: 20}
  train: {turns_per_unit: 0.5}
tour: null
