format: 1
title: Observatory
overview: true

values:
  Telescope: [elevation, temperature, emergency]

commands:
  Everything: [emergency_stop]
