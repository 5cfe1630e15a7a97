format: 1
extends: ../campaign.yaml
scenarios: [../scenarios/short_move.yaml]
