format: 1
description: The azimuth makes a short move while the rest stand by
plant: {azimuth.angle.start: [10, 10]}
steps:
  - {do: azimuth.initialize, timeout: 60}
  - do: azimuth.move
    with: {position: 11}
    expect: {truth.azimuth.angle: {is: 11, within: 0.01}}
