"""Unit tests of blocks and functions, from pytest, in virtual time.

code = Code("debounce.st")
switch = code.instance("Debounce")
switch.set(raw=True, delay=0.05).run(0.1)
assert switch["clean"]
"""

from plc.testing.code import Code
from plc.testing.instance import Instance

__all__ = ["Code", "Instance"]
