format: 1
extends: ../../rotator_bg/scenarios/tracking.yaml
constants: {budget: 1.01 arcsec}
