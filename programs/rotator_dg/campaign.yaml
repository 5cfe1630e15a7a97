format: 1
extends: ../rotator_bg/campaign.yaml
seed: 1
