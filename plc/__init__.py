"""The controller: compiler, model, runtime, field bus and services."""

from plc.aliases import Aliases, names

Aliases(names.MODULES, names.ATTRIBUTES, names.MEMBERS).install()
