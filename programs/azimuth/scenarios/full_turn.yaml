format: 1
description: A whole turn takes 75 s within 2 %, settles within 0.01°, and it then tracks in gusty wind
plant: {angle.start: [-180, -180]}
trace: [axis.following_error, truth.motor.torque]
throughout: {alarms: []}
steps:
  - {do: initialize, timeout: 60}
  - remember: {began: = now}
  - do: move
    with: {position: 180}
    throughout: {truth.angle.velocity: {max: 5.05}}
    expect: {= now - began: {is: 75, within: 1.5}, truth.angle: {is: 180, within: 0.01}}
  - set: {wind.torque: 10000}
  - remember: {began: = now}
  - repeat: track
    with: {position: = 180 + (now + 0.1 - began) / 240, velocity: = 1 / 240, time: = now + 0.1}
  - {wait: {in_position: true}, timeout: 3}
  - run: 15
    throughout: {truth.angle: {is: = 180 + (now - began) / 240, within: 0.01}, state: TRACKING}
