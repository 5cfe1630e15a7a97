"""Structured Text to machine code: parse, check, generate IR, assemble."""

from plc.compiler.pipeline import check_sources, compile_sources, parse_sources
from plc.compiler.readers import SOURCE_SUFFIXES, read_sources

__all__ = ["SOURCE_SUFFIXES", "check_sources", "compile_sources", "parse_sources", "read_sources"]
