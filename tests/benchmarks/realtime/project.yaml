format: 1
name: fast
description: M3, and beside it a hundred PI loops in a task of 1 ms
type: FastLoops
include: [m3]

tasks:
  fast: {cycle: 0.001, priority: 0, programs: [fast_main]}
