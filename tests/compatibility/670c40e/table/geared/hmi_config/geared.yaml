format: 1
like: table
title: Geared turntable
