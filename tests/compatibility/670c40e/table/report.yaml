format: 1
source: Assumed figures
values:
  speed: 30 deg/s
sections:
  quarter_turn:
    kind: move
    title: A quarter of a turn
    inputs: {distance: 180 deg / 2, speed: speed}
    simulated: {time: trials.turn.time}
  budget:
    kind: torque_budget
    title: Torque at the table
    inputs: {friction: plant.angle.friction, imbalance: 0 N*m, available: 90 * plant.drive.peak_torque}
trials:
  initialize: {call: initialize}
  park: {call: move, arguments: {position: 0}}
  turn: {call: move, arguments: {position: 90}}
