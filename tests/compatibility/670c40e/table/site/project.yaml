format: 1
name: site
description: Includes the turntable
type: Site
include: [..]
