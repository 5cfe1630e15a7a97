format: 1
scenarios: [short]
draws: 2
faults_per_draw: 1
tolerances:
  - {figures: ["*.friction"], within: 20 %}
causes:
  - {parts: [angle, motor], alarms: [train.jammed]}
