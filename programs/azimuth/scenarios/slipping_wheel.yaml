format: 1
description: A wheel with half the preload that its torque needs slips, and is stopped before it scuffs the rail
plant: {angle.start: [0, 0], train.preload: 4 kip}
steps:
  - do: initialize
  - do: move
    with: {position: 90}
    fails: the drive slips
    timeout: 2
    expect: {alarms: {contains: train.slipping}}
  - {wait: {parked: true}, timeout: 3, expect: {truth.train.slid: {min: 4, max: 50}}}
