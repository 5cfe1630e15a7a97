format: 1
extends: ../../scenarios/short.yaml
