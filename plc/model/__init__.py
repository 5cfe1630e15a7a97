"""The platform-independent model: its schema, its checks, and what is generated from it."""

from plc.model.catalogue import Catalogue
from plc.model.interface import Interface
from plc.model.schema import Model

__all__ = ["Catalogue", "Interface", "Model"]
