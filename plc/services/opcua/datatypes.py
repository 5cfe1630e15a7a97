"""IEC 61131-3 values as OPC UA variants. An enumeration is an Int32, and a TIME is seconds in a Double."""

from __future__ import annotations

from typing import Any

from asyncua import ua

from plc.compiler.types import Array, DataType, Enumeration, Kind

_INTEGERS = {
    Kind.SIGNED: {1: "SByte", 2: "Int16", 4: "Int32", 8: "Int64"},
    Kind.UNSIGNED: {1: "Byte", 2: "UInt16", 4: "UInt32", 8: "UInt64"},
}
_OTHERS = {Kind.BOOL: "Boolean", Kind.ENUM: "Int32", Kind.DURATION: "Double"}


def element_of(type: DataType) -> DataType:
    return type.element if isinstance(type, Array) else type


def variant_type(type: DataType) -> ua.VariantType:
    type = element_of(type)
    if type.is_integer:
        return ua.VariantType[_INTEGERS[type.kind][type.size]]
    if type.kind is Kind.REAL:
        return ua.VariantType.Float if type.size == 4 else ua.VariantType.Double
    return ua.VariantType[_OTHERS.get(type.kind, "String")]


def to_variant(value: Any, type: DataType) -> ua.Variant:
    if isinstance(element := element_of(type), Enumeration):
        numbers = element.values
        value = [numbers.get(v, v) for v in value] if isinstance(value, list) else numbers.get(value, value)
    return ua.Variant(value, variant_type(type))
