"""Drivers, which are protocol logic without I/O, and the transports that carry their bytes."""

from plc.fieldbus.driver import Driver
from plc.fieldbus.link import Link
from plc.fieldbus.plan import LinkPlan, LinkSpec, plan_link

__all__ = ["Driver", "Link", "LinkPlan", "LinkSpec", "plan_link"]
