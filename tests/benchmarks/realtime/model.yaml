format: 1

components:
  FastLoops:
    description: PI loops that each hold a first-order lag on a sine
    extends: Mechanism
    variables:
      amplitude: {default: 1, set_by: client, description: Of the sine}
      levels: {count: 100, description: Of the lags}
