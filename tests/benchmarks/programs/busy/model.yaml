format: 1

structures:
  Channel:
    description: Something to watch
    fields:
      value: {unit: mm, description: It changes in every scan}

components:
  Busy:
    description: 500 values that never rest, and an alarm that lasts one scan
    extends: Mechanism
    variables:
      channels: {type: Channel, count: 500, description: The values}
      blipping: {type: BOOL, set_by: client, description: Raise the alarm in every 13th scan}
    alarms:
      blip: {severity: warning, message: it lasts one scan}
