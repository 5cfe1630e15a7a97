# The direct Gregorian rotator, with another vendor's drive on its second motor.
format: 1
extends: ../../../programs/rotator_dg/project.yaml
links:
  line_b:
    devices:
      drive_b: {profile: cia402_example}
