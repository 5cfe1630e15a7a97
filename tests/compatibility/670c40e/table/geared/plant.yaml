format: 1
extends: ../plant.yaml
parts:
  train: {gearhead: {ratio: 180}}
