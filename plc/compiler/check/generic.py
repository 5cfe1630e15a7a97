"""Inputs of type ANY and its like, which as in CODESYS get a variable's class of type, address and size.

Passes: `Clear(table)`, where Clear has `VAR_INPUT x : ANY; END_VAR` and uses `x.pValue` and `x.diSize`.
Fails:  `Clear(1 + 2)`; a STRING for an ANY_NUM.
"""

from __future__ import annotations

from plc.compiler import syntax, typed, types
from plc.compiler.check.errors import Invalid
from plc.compiler.check.scope import Scope
from plc.compiler.types import DataType, Kind, Record

_INTEGERS = {"SINT", "INT", "DINT", "LINT", "USINT", "UINT", "UDINT", "ULINT"}
# The classes that each takes. The library's memory.st declares these types.
_TAKES = {
    "ANY": None,
    "ANY_BIT": {"BOOL", "BYTE", "WORD", "DWORD", "LWORD"},
    "ANY_DATE": {"DATE", "DATEANDTIME", "TIMEOFDAY"},
    "ANY_INT": _INTEGERS,
    "ANY_REAL": {"REAL", "LREAL"},
    "ANY_NUM": {*_INTEGERS, "REAL", "LREAL"},
    "ANY_STRING": {"STRING", "WSTRING"},
}
_CLASSES = {
    "DT": "DATEANDTIME",
    "TOD": "TIMEOFDAY",
    "CHAR": "BYTE",
    "WCHAR": "WORD",
    "unsigned LTIME": "LTIME",
}


def is_generic(type: DataType, scope: Scope) -> bool:
    return (
        type.name in _TAKES
        and isinstance(type, Record)
        and scope.resolver.is_library(scope.resolver.declared_by[type].at)
    )


def described(node: syntax.Expression, wanted: DataType, scope: Scope) -> typed.Expression:
    """What the input gets for this argument. One such input may be passed on to another."""
    at, given = node.at, scope.expression(node)
    assert isinstance(wanted, Record) and wanted.base
    if isinstance(given.type, Record) and given.type.is_a(wanted.base):
        return given
    if not typed.is_place(given) or isinstance(given, typed.Bit) or isinstance(given.type, types.OpenArray):
        raise Invalid(at, "bad-call", f"an input of {wanted} needs a variable of fixed size")
    name, takes = _class(given.type), _TAKES[wanted.name]
    if takes and name not in takes:
        raise Invalid(at, "type-mismatch", f"expected {wanted}, found {given.type}")
    parts = (
        syntax.TypedName(at, "__SYSTEM.TYPE_CLASS", f"TYPE_{name}"),
        syntax.Call(at, syntax.Name(at, "ADR"), [syntax.Argument(at, None, node)]),
        syntax.Literal(at, given.type.size),
    )
    arguments = [syntax.Argument(at, None, part) for part in parts]
    return scope.value(syntax.Call(at, syntax.Name(at, "__SYSTEM.__DESCRIBE"), arguments))


def _class(type: DataType) -> str:
    if isinstance(type, types.Subrange):
        return "SUBRANGE"
    if isinstance(type, types.String):
        return "WSTRING" if type.width == 2 else "STRING"
    if isinstance(type, Record | types.Interface):
        return "USERDEF"
    if type.kind in (Kind.ENUM, Kind.ARRAY, Kind.POINTER):
        return type.kind.name
    return _CLASSES.get(type.name, type.name)
