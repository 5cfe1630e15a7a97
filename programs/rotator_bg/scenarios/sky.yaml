format: 1
description: It derotates a target by itself, and rejects tracks that could not last. The bench's clock starts in 1970
plant: {angle.start: [9, 9]}
steps:
  - {do: initialize, timeout: 60}
  - {call: track_sky, with: {ra: 350.6, dec: 32.7}, rejected: too fast near the zenith}
  - {do: track_sky, with: {ra: 345, dec: 10}, timeout: 20}
  - name: the parallactic angle is ERFA's
    run: 5
    throughout:
      = truth.angle - 11.453896 - 0.008665 * now: {is: 0, within: 3 arcsec}
  - do: stop
  - write: {config.remote.axis: {minimum: -20, maximum: 12}, config.remote.sky.least_time: 120}
  - do: load_remote_config
  - {call: track_sky, with: {ra: 345, dec: 10}, rejected: would meet a limit of travel}
