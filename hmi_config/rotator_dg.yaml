format: 1
like: rotator_bg
title: Direct Gregorian rotator
