"""Users' own Python: parts of the twin, drivers and service extensions. See docs/reference/plugins.md."""

from plc.plugins.plugin import Plugin, Plugins
from plc.plugins.registry import Registry

__all__ = ["Plugin", "Plugins", "Registry"]
