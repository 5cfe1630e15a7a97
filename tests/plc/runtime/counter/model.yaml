format: 1

components:
  Counter:
    description: Counts its scans
    extends: Mechanism
    variables:
      scans: {type: LINT, description: How often it has run}
      total: {type: LINT, description: The sum of its steps}
      longest_gap: {type: TIME, unit: s, description: Between two scans}
      gain: {default: 1, range: [0, 10], set_by: client, description: Something to write}
      product: {description: Twice the gain}
      divisor: {type: DINT, default: 1, set_by: client, description: Zero makes it fault}
      spinning: {type: BOOL, set_by: client, description: It never leaves its loop}
      running: {type: BOOL, set_by: client, description: It is not at rest}
      kept: {type: DINT, retained: true, set_by: client, description: Something retained}
    config:
      speed: {default: 1, range: [0, 5], description: Something to store}
    methods:
      add:
        description: Add to what is kept
        arguments:
          amount: {type: DINT, description: How much}
        requires: [unlocked]
        immediate: true
