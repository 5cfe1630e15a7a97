format: 1
description: The terminals on the azimuth's coupler. The switches are normally closed, so a cut wire reads as actuated.
extends: bk9000
inputs:
  encoder_word: {address: 0, type: uint32}
  negative_switch: {address: 2, bit: 0, inverted: true}
  positive_switch: {address: 2, bit: 1, inverted: true}
