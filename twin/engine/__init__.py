"""The twin's compiled half: all that happens in an ordinary cycle, as Structured Text.

Each `.st` file in `twin` lies beside the Python that sets its tables up and deals with its rare cases. They
are compiled together, once for all plants, since a plant's figures are rows of those tables.
"""

from twin.engine.engine import Engine, Row, names

__all__ = ["Engine", "Row", "names"]
