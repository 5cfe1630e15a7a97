format: 1
extends: ../../rotator_bg/scenarios/slew_and_track.yaml
