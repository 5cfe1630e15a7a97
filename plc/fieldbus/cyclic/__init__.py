"""What a link does in every cycle, as compiled Structured Text.

A driver describes its ordinary turn as a `Plan`. `generate` turns a link's plans into ST, which is compiled
together with the link's scheduler (`link.st`) and the functions that write and read frames (`frames.st`).
"""

from plc.fieldbus.cyclic.plan import Binary, Crc16, Decimal, Echo, Field, Gap, Plan, Skip, Step

__all__ = ["Binary", "Crc16", "Decimal", "Echo", "Field", "Gap", "Plan", "Skip", "Step"]
