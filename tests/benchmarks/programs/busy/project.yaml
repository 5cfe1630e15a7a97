format: 1
name: busy
description: The worst load for the services
type: Busy
