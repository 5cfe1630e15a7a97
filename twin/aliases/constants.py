"""Figures that Python modules used to name, and that are now constants of the Structured Text."""

GAIN, INTEGRAL_GAIN = 50.0, 1.0
ROUNDING, SLIP_MEMORY = 1e-12, 1.0
CONVERGED, MOST_STEPS = 1e-12, 30
RATE_FILTER = 10.0
