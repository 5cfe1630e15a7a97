format: 1
name: counter
description: A mechanism with no devices, which notes how it is run
type: Counter

tasks:
  slow: {cycle: 0.03, priority: 2, programs: [slow]}
  main: {cycle: 0.01, priority: 1, programs: [counter_main]}
  first: {cycle: 0.02, priority: 0, programs: [first, second]}
