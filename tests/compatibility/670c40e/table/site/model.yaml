format: 1
components:
  Site: {description: Holds the turntable, extends: Mechanism}
