"""Structured Text to machine code: parse, check, generate IR, assemble."""

from plc.compiler.pipeline import check_sources, compile_sources, parse_sources

__all__ = ["check_sources", "compile_sources", "parse_sources"]
