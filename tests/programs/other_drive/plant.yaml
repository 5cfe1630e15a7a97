format: 1
extends: ../../../programs/rotator_dg/plant.yaml
parts:
  drive_b:
    counts_per_turn: 65536
    word_order: low_first
    registers:
      counts: {address: 1000, type: int64}
      actual_speed: {address: 1004, type: float32, scale: 9.549296585513721}
      actual_torque: {address: 1006, type: int16, scale: 0.25}
      status_word: {address: 1007}
      error_code: {address: 1008}
      flags: {address: 1009}
      speed: {address: 2000, type: float32, scale: 9.549296585513721}
      torque_offset: {address: 2002, type: int16, scale: 0.25}
      torque_limit: {address: 2003, scale: 0.25}
      control_word: {address: 2004}
      release_brake: {address: 2005}
      watchdog: {address: 3000, scale: 0.01}
      mode: {address: 3001}
