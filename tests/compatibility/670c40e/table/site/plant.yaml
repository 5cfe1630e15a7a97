format: 1
parts: {}
