format: 1
extends: ../../scenarios/full_turn.yaml
