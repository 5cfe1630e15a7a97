"""Writes a checked program as LLVM IR."""

from plc.compiler.codegen.module import generate

__all__ = ["generate"]
