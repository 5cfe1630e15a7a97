format: 1
description: The terminals on the simulator's coupler. The switches are normally closed, so a cut wire reads as actuated.
extends: bk9000
inputs:
  rotation_word: {address: 0, type: uint32}
  tilt_word: {address: 2, type: uint32}
  rotation_negative_switch: {address: 4, bit: 0, inverted: true}
  rotation_positive_switch: {address: 4, bit: 1, inverted: true}
  tilt_negative_switch: {address: 4, bit: 2, inverted: true}
  tilt_positive_switch: {address: 4, bit: 3, inverted: true}
