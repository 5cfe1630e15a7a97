format: 1
description: Both rings reach full speed, within the speeds and the shaft's torque
plant: {rotation.start: [85, 85], tilt.start: [5, 5]}
trace: [tilt_torque]
throughout:
  truth.rotation.velocity: {is: 0, within: 0.085 rpm}
  truth.tilt.velocity: {is: 0, within: 0.05 rpm}
  truth.tilt_train.torque: {is: 0, within: 2700}
steps:
  - {do: initialize, timeout: 60}
  - do: move
    with: {rotation: 90, tilt: 7.5}
    expect:
      truth.rotation: {is: 90, within: 0.01}
      truth.tilt: {is: 7.5, within: 0.01}
      truth.tilt_brake.closed: true
