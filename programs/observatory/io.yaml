format: 1
description: The terminals on the observatory's coupler. The button is normally closed, so a cut wire reads as pressed.
extends: bk9000
inputs:
  elevation: {address: 0, type: int16, scale: 3.051851e-3, description: 100° at full scale}
  temperature: {address: 1, type: int16}
  button: {address: 2, bit: 0, inverted: true}
