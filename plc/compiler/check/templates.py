"""Blocks with VAR_GENERIC constants. Each set of values makes a block of its own.

Passes: `b : Bank<4>;` where Bank has `VAR_GENERIC CONSTANT CELLS : DINT; END_VAR`.
Fails:  `b : Bank;` where CELLS has no initial value; `b : Bank<4, 2>;`
"""

from __future__ import annotations

import dataclasses

from plc.compiler import syntax
from plc.compiler.check.errors import Invalid
from plc.compiler.check.namespace import Named
from plc.files.diagnostics import Location


def constants(item: Named) -> list[syntax.Declaration]:
    variables = item.variables if isinstance(item, syntax.Pou) else []
    return [declared for declared in variables if syntax.GENERIC in declared.qualifiers]


def is_unfinished(item: Named) -> bool:
    """Whether it is no type until its generic constants are given values."""
    return any(declared.initial is None for declared in constants(item))


def require_values(item: Named, given: int, at: Location) -> None:
    wanted = [declared.name for declared in constants(item)]
    if given != len(wanted) and (given or is_unfinished(item)):
        advice = f"takes its generic constants as {item.name}<{', '.join(wanted)}>"
        raise Invalid(at, "bad-type", f"{item.name} {advice if wanted else 'has no generic constants'}")


def finished(pou: syntax.Pou, values: tuple[int, ...], at: Location) -> syntax.Pou:
    given = {d.name.upper(): syntax.Literal(at, v) for d, v in zip(constants(pou), values, strict=True)}
    variables = [dataclasses.replace(d, initial=given.get(d.name.upper(), d.initial)) for d in pou.variables]
    base = pou.base
    if base and base.generics:
        base = dataclasses.replace(base, generics=[_with_values(value, given) for value in base.generics])
    name = f"{pou.name}<{', '.join(map(str, values))}>"
    return dataclasses.replace(pou, name=name, variables=variables, base=base)


def _with_values(node: syntax.Expression, given: dict[str, syntax.Literal]) -> syntax.Expression:
    """A block may pass its own generic constants on to its base."""
    if isinstance(node, syntax.Binary):
        left, right = (_with_values(side, given) for side in (node.left, node.right))
        return syntax.Binary(node.at, node.operator, left, right)
    return given.get(node.name.upper(), node) if isinstance(node, syntax.Name) else node
