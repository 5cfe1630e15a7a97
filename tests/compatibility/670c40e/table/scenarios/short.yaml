format: 1
description: A short move, with formulas and a stream of calls
plant: {angle.start: [30, 30]}
constants: {goal: 40}
trace: [turned]
throughout: {truth.angle: {min: 29, max: = goal + 1}}
steps:
  - {do: initialize, timeout: 60}
  - remember: {began: = now}
  - do: move
    with: {position: = goal}
    expect:
      truth.angle: {is: = goal, within: 36 arcsec}
      = now - began: {max: = sqrt(9) * cos(0)}
      summary: 1 moves
  - {run: 0.2, throughout: {truth.angle: {is: = axis.position, rms: 0.01}}}
