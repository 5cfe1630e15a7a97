format: 1
extends: rotator_bg.yaml
title: Direct Gregorian rotator
