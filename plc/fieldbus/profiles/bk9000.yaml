format: 1
description: >-
  A Beckhoff BK9000 coupler. Extend this with its terminals: inputs lie from 0x0000 and outputs from 0x0800.
word_order: low_first
read_write: true
setup:
  - {address: 0x1121, value: 0xBECF, description: First half of the key that resets the watchdog}
  - {address: 0x1121, value: 0xAFFE, description: Second half}
  - {address: 0x1120, value: 200, description: Watchdog time in ms; the first write of outputs arms it}
