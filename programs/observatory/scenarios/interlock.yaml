format: 1
description: M3 does not move while a rotator tracks, whichever of them is asked first
steps:
  - {do: rotator_bg.initialize, timeout: 60}
  - remember: {place: = rotator_bg.position}
  - repeat: rotator_bg.track
    with: &sample {position: = place, velocity: 0, time: = now + 0.1}
  - run: 0.3
  - {call: m3.initialize, rejected: a rotator is tracking}
  - {do: m3.set_manual, with: {enabled: true}}
  - {do: m3.rotation.enable}
  - {call: m3.rotation.jog, with: {velocity: 1}, rejected: a rotator is tracking}
  - {do: m3.set_manual, with: {enabled: false}}
  - cease: rotator_bg.track
  - do: rotator_bg.stop

  - call: m3.initialize
  - {call: rotator_bg.track, with: *sample, rejected: M3 is moving}
  - do: m3.stop
  - {call: rotator_bg.track, with: *sample}
