format: 1
description: The hexapod's coupler. The switches are normally closed, so a cut wire reads as actuated.
extends: bk9000
inputs:
  negative_switch_1: {address: 0, bit: 0, inverted: true}
  positive_switch_1: {address: 0, bit: 1, inverted: true}
  negative_switch_2: {address: 0, bit: 2, inverted: true}
  positive_switch_2: {address: 0, bit: 3, inverted: true}
  negative_switch_3: {address: 0, bit: 4, inverted: true}
  positive_switch_3: {address: 0, bit: 5, inverted: true}
  negative_switch_4: {address: 0, bit: 6, inverted: true}
  positive_switch_4: {address: 0, bit: 7, inverted: true}
  negative_switch_5: {address: 0, bit: 8, inverted: true}
  positive_switch_5: {address: 0, bit: 9, inverted: true}
  negative_switch_6: {address: 0, bit: 10, inverted: true}
  positive_switch_6: {address: 0, bit: 11, inverted: true}
