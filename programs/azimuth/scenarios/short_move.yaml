format: 1
description: A move that reaches full speed, and a little tracking
plant: {angle.start: [10, 10]}
steps:
  - {do: initialize, timeout: 60}
  - do: move
    with: {position: 30}
    expect: {truth.angle: {is: 30, within: 0.01}}
  - remember: {began: = now}
  - repeat: track
    with: {position: = 30 + (now + 0.1 - began) / 240, velocity: = 1 / 240, time: = now + 0.1}
  - run: 2
    expect: {truth.angle: {is: = 30 + (now - began) / 240, within: 0.01}}
  - cease: track
  - do: stop
