"""The flight recorder: all that a program was given since a checkpoint, from which it can be run again."""
