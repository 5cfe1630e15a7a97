"""The kinds of calculation that a report file can use. Importing this package registers them."""

from twin.report.sizing import drives, gears, heat, hexapod, pointing, screws, structures

__all__ = ["drives", "gears", "heat", "hexapod", "pointing", "screws", "structures"]
