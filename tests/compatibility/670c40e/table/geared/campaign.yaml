format: 1
extends: ../campaign.yaml
draws: 1
