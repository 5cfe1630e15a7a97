format: 1
description: The terminals on a rotator's coupler. The switches are normally closed, so a cut wire reads as actuated.
extends: bk9000
inputs:
  tape_word: {address: 0, type: uint32}
  coarse_word: {address: 2}
  offset_word: {address: 3}
  negative_switch: {address: 4, bit: 0, inverted: true}
  positive_switch: {address: 4, bit: 1, inverted: true}
  chain_behind_switch: {address: 4, bit: 2, inverted: true}
  chain_ahead_switch: {address: 4, bit: 3, inverted: true}
