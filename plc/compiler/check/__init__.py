"""Resolves names and checks types, turning syntax trees into a `typed.Program`."""

from plc.compiler.check.program import check

__all__ = ["check"]
