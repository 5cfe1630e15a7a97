format: 1
description: A leg's drive. Six share a line, so its watchdog must outlast a few rounds.
extends: cia402
setup:
  - {address: 0x0200, value: 250, description: Watchdog time in ms}
inputs:
  counts_per_turn: {constant: 20000}
