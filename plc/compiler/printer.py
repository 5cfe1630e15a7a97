"""Syntax back to Structured Text: expressions, types, and the statements that lowering makes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from plc.compiler import conversion, literals, types
from plc.compiler import syntax as s


def expression(node: s.Expression) -> str:
    match node:
        case s.Literal():
            return _literal(node)
        case s.Name():
            return node.name
        case s.Direct():
            return node.address
        case s.TypedName():
            return f"{node.type_name}.{node.name}"
        case s.Select():
            return f"{expression(node.base)}.{node.name}"
        case s.Bit():
            return f"{expression(node.base)}.{'' if node.size == 'X' else '%' + node.size}{node.number}"
        case s.Index():
            return f"{expression(node.base)}[{', '.join(map(expression, node.indices))}]"
        case s.Dereference():
            return f"{expression(node.base)}^"
        case s.Unary():
            return f"{node.operator}{' ' * (node.operator == 'NOT')}{_operand(node.operand)}"
        case s.Binary():
            return f"{_operand(node.left)} {node.operator} {_operand(node.right)}"
        case s.Assignment():
            return f"({expression(node.target)} := {expression(node.value)})"
        case s.New():
            return f"__NEW({type(node.type)}{f', {expression(node.count)}' if node.count else ''})"
    assert isinstance(node, s.Call)
    return f"{expression(node.callee)}({arguments(node.arguments)})"


def _operand(node: s.Expression) -> str:
    return f"({expression(node)})" if isinstance(node, s.Binary | s.Unary) else expression(node)


def arguments(nodes: Iterable[s.Argument]) -> str:
    def one(node: s.Argument) -> str:
        value = expression(node.value) if node.value else ""
        arrow = "=>" if node.output else ":="
        return f"{'NOT ' * node.negated}{node.name} {arrow} {value}" if node.name else value

    return ", ".join(map(one, nodes))


def _literal(node: s.Literal) -> str:
    value, name = node.value, (node.type_name or "").upper()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str):
        quoted = _quoted(value, wide=name in ("WSTRING", "WCHAR"))
        return quoted if name.endswith("STRING") else f"{name}#{quoted}"
    if name in literals.TEMPORAL:
        return conversion.to_text(value, types.ELEMENTARY[name])
    text = repr(value)
    if "e" in text and "." not in text:
        text = text.replace("e", ".0e")
    return f"{node.type_name}#{text}" if name else text


def _quoted(text: str, wide: bool) -> str:
    quote = '"' if wide else "'"

    def spelled(character: str) -> str:
        if character in ("$", quote):
            return f"${character}"
        if character.isprintable() or ord(character) > (0xFFFF if wide else 0xFF):
            return character
        return f"${ord(character):0{4 if wide else 2}X}"

    return quote + "".join(map(spelled, text)) + quote


def type(node: s.Type) -> str:
    match node:
        case s.StringType():
            return f"{node.name}({expression(node.capacity)})"
        case s.SubrangeType():
            return f"{node.base.name}({_range(node.range)})"
        case s.ArrayType():
            return f"ARRAY[{', '.join(map(_range, node.ranges))}] OF {type(node.element)}"
        case s.OpenArrayType():
            return f"ARRAY[{', '.join('*' * node.dimensions)}] OF {type(node.element)}"
        case s.PointerType():
            return f"{'REFERENCE' if node.is_reference else 'POINTER'} TO {type(node.target)}"
        case s.EnumType():
            values = (f"{v.name} := {expression(v.value)}" if v.value else str(v.name) for v in node.values)
            return f"({', '.join(values)}) {node.base.name if node.base else ''}".rstrip()
    assert isinstance(node, s.NamedType)
    if node.generics:
        given = f"({arguments(node.arguments)})" if node.arguments else ""
        return f"{node.name}<{', '.join(map(expression, node.generics))}>{given}"
    if node.each:
        return f"{node.name}[{', '.join(f'({arguments(each)})' for each in node.each)}]"
    return node.name if node.arguments is None else f"{node.name}({arguments(node.arguments)})"


def initial(node: s.Initial | None) -> str:
    match node:
        case s.ArrayInitial():
            listed = (
                initial(v) if v and count == 1 else f"{count}({initial(v)})" for count, v in node.elements
            )
            return f"[{', '.join(listed)}]"
        case s.StructInitial():
            return f"({', '.join(f'{name.name} := {initial(value)}' for name, value in node.fields)})"
    return expression(node) if node else ""


def _range(node: s.Range) -> str:
    return f"{expression(node.low)}..{expression(node.high)}"


def lowered(statements: Iterable[s.Statement]) -> Iterator[str]:
    for node in statements:
        if isinstance(node, s.Assign):
            yield f"{expression(node.target)} := {expression(node.value)};"
        elif isinstance(node, s.Perform):
            yield f"{expression(node.call)};"
        else:
            assert isinstance(node, s.If)
            ((condition, body),) = node.branches
            yield f"IF {expression(condition)} THEN"
            yield from (f"    {line}" for line in lowered(body))
            yield "END_IF;"
