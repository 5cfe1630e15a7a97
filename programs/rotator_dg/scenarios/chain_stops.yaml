format: 1
extends: ../../rotator_bg/scenarios/chain_stops.yaml
