format: 1
description: The terminals on the coupler
extends: bk9000
inputs:
  encoder_word: {address: 0, type: uint32}
