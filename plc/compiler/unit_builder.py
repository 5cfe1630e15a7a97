"""The rules of grammar.lark for units, declarations, charts and configurations."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, TypeVar

from plc.compiler import syntax as s
from plc.compiler.lexer import Token
from plc.compiler.tree_builder import TreeBuilder, named, statements
from plc.files.diagnostics import CheckError, suggest

T = TypeVar("T")


@dataclass
class Code:
    """A run of statements. The parser adds the text that they came from."""

    statements: list[s.Statement]
    text: str = ""


def _all(kind: type[T], items: tuple[Any, ...]) -> list[T]:
    """Those of one kind, among the items and in the lists among them."""
    flat = (part for item in items for part in (item if isinstance(item, list) else [item]))
    return [item for item in flat if isinstance(item, kind)]


def _with_members(pous: list[s.Pou]) -> list[s.Pou]:
    """A member that is written after the end of a unit belongs to that unit."""
    units: list[s.Pou] = []
    for pou in pous:
        (units[-1].members if pou.kind in ("METHOD", "ACTION", "GET", "SET") else units).append(pou)
    return units


class UnitBuilder(TreeBuilder):
    def start(self, *items: Any) -> s.Unit:
        unit = s.Unit(pous=_with_members(_all(s.Pou, items)), instances=_all(s.Instance, items))
        for declaration in _all(s.Declaration, items):
            (unit.types if declaration.section == "TYPE" else unit.globals).append(declaration)
        for program in (pou for pou in unit.pous if pou.kind == "PROGRAM"):
            unit.globals += [d for d in program.variables if d.section == "VAR_GLOBAL"]
            program.variables = [d for d in program.variables if d.section != "VAR_GLOBAL"]
        return unit

    def namespace(self, name: Token, *items: Any) -> list[s.Node]:
        pous = _all(s.Pou, items)
        inside: list[s.Pou | s.Declaration] = [*pous, *_all(s.Declaration, items)]
        for item in (*inside, *(member for pou in pous for member in pou.members)):
            item.namespace = f"{name}.{item.namespace}".rstrip(".")
        return _all(s.Node, items)

    def using(self, *names: Token) -> None:
        """A name needs its namespace only where it is ambiguous, so there is nothing to do."""

    # Program organisation units

    def pou(self, keyword: Token, header: s.Pou, *contents: Any) -> s.Pou:
        kind = keyword.upper()
        pou = replace(
            header,
            kind="FUNCTION_BLOCK" if kind == "CLASS" else kind,
            variables=_all(s.Declaration, contents),
            body=[statement for code in _all(Code, contents) for statement in code.statements],
            text="\n".join(code.text for code in _all(Code, contents) if code.statements),
            members=_all(s.Pou, contents),
            steps=_all(s.Step, contents),
            transitions=_all(s.Transition, contents),
        )
        if kind == "CLASS":
            pou.modifiers |= {"CLASS"}
        if kind == "INTERFACE" and pou.base:
            pou.interfaces = [pou.base, *pou.interfaces]
            pou.base = None
        return pou

    member = pou

    def property(self, keyword: Token, header: s.Pou, *contents: Any) -> list[s.Pou]:
        """A GET gives the property's value as its result, and a SET takes it as an input."""
        if header.result is None or _all(s.Declaration, contents):
            raise CheckError.single(header.at, "syntax", "a PROPERTY has a type, and no variables of its own")
        accessors = _all(s.Pou, contents)
        if not accessors:
            raise CheckError.single(
                header.at, "syntax", "a PROPERTY needs GET ... END_GET, or SET ... END_SET"
            )
        for accessor in accessors:
            accessor.at, accessor.name = header.at, header.name
            accessor.modifiers |= header.modifiers | {item for item in contents if type(item) is str}
            if accessor.kind == "GET":
                accessor.result = header.result
            else:
                value = s.Declaration(header.at, header.name, header.result, None, "VAR_INPUT")
                accessor.variables.insert(0, value)
        return accessors

    def half_property(self, keyword: Token, header: s.Pou, *contents: Any) -> list[s.Pou]:
        return self.property(keyword, header, self.accessor(Token.of(keyword[-3:], keyword.at), *contents))

    def accessor(self, keyword: Token, *contents: Any) -> s.Pou:
        modifiers = frozenset(item for item in contents if type(item) is str)
        return self.pou(keyword, s.Pou(keyword.at, "", "", modifiers), *contents)

    def header(self, *items: Any) -> s.Pou:
        *modifiers, name, bases, interfaces, result = items
        base, others = (bases[0], bases[1:]) if bases else (None, [])
        return s.Pou(name.at, "", str(name), frozenset(modifiers), base, result, others + (interfaces or []))

    def action_header(self, name: Token) -> s.Pou:
        return s.Pou(name.at, "", str(name))

    def modifier(self, keyword: Token) -> str:
        return keyword.upper()

    section = qualifier = edge = step_kind = modifier

    def code(self, *items: Any) -> Code:
        return Code(statements(items))

    # Charts

    def step(self, kind: str, name: Token, *associations: s.Association) -> s.Step:
        return s.Step(name.at, str(name), kind == "INITIAL_STEP", list(associations))

    def association(self, written: s.Expression) -> s.Association:
        action, arguments = (
            (written.callee, written.arguments) if isinstance(written, s.Call) else (written, [])
        )
        match [argument.value for argument in arguments if argument.name is None]:
            case [] if not arguments:
                return s.Association(written.at, action, "N", None)
            case [s.Name(name=qualifier), *rest] if len(arguments) == len(rest) + 1 <= 2:
                return s.Association(written.at, action, qualifier.upper(), rest[0] if rest else None)
        raise CheckError.single(written.at, "syntax", "write an action like Open(N); or Open(L, T#2s);")

    def transition(
        self, name: Token | None, setting: Token | None, rank: s.Literal | None, *rest: Any
    ) -> s.Transition:
        if setting and setting.upper() != "PRIORITY":
            raise CheckError.single(setting.at, "syntax", f"expected PRIORITY, found '{setting}'")
        sources, targets, condition = rest
        priority = self._whole(rank, "a priority") if rank else None
        return s.Transition(sources[0].at, sources, targets, condition, priority)

    def steps(self, *names: Token) -> list[s.Name]:
        return [self.name(name) for name in names]

    # Configurations

    def configuration(self, name: Token, *items: Any) -> list[s.Node]:
        """Each instance is joined to its task, which only the same resource can declare."""
        tasks = {task.name.upper(): task for task in _all(s.Task, items)}
        for instance in items:
            if isinstance(instance, s.Instance) and (wanted := instance.task):
                if wanted.name.upper() not in tasks:
                    hint = suggest(wanted.name, (task.name for task in tasks.values()))
                    raise CheckError.single(
                        wanted.at, "unknown-name", f"there is no task '{wanted.name}'{hint}"
                    )
                instance.task = tasks[wanted.name.upper()]
        return _all(s.Node, items)

    def resource(self, name: Token, processor: Token, *items: Any) -> list[s.Node]:
        return self.configuration(name, *items)

    def task(self, name: Token, settings: list[s.Argument] | None) -> s.Task:
        return s.Task(name.at, str(name), settings or [])

    def instance(self, qualifier: str | None, name: Token, task: Token | None, *rest: Any) -> s.Instance:
        if qualifier not in (None, "NON_RETAIN"):
            message = f"PROGRAM {qualifier} is not supported; mark the program's variables instead"
            raise CheckError.single(name.at, "unsupported", message)
        type, connections = rest
        wanted = self.task(task, None) if task else None
        return s.Instance(name.at, str(name), wanted, self.named_type(type), connections or [])

    # Declarations

    def var_block(self, section: str, *items: Any) -> list[s.Declaration]:
        declarations, qualifiers = _all(s.Declaration, items), frozenset(_all(str, items))
        if section == "VAR_GENERIC":
            section, qualifiers = "VAR", qualifiers | {"CONSTANT", s.GENERIC}
        for declaration in declarations:
            declaration.section = section
            declaration.qualifiers |= qualifiers
        return declarations

    def declaration(self, names: list[Token], address: Token | None, *rest: Any) -> list[s.Declaration]:
        type, edge, initial = rest
        place, edges = self._address(address) if address else None, frozenset([edge] if edge else [])
        return [s.Declaration(name.at, str(name), type, initial, "VAR", edges, place) for name in names]

    def unnamed_declaration(
        self, address: Token, type: s.Type, initial: s.Initial | None
    ) -> list[s.Declaration]:
        name = Token.of("at_" + self._address(address)[1:].replace(".", "_"), address.at)
        return self.declaration([name], address, type, None, initial)

    def type_block(self, *items: Any) -> list[s.Declaration]:
        return _all(s.Declaration, items)

    def type_declaration(self, *items: Any) -> s.Declaration:
        name, type, initial = items[-3:]
        return s.Declaration(name.at, str(name), type, initial, "TYPE")

    def struct_declaration(self, *items: Any) -> s.Declaration:
        name, base, (keyword, fields) = items[-3:]
        return self.type_declaration(
            name, s.StructType(name.at, fields, named(base), keyword == "UNION"), None
        )

    def fields(self, keyword: Token, *items: Any) -> tuple[str, list[s.Declaration]]:
        return keyword.upper(), self.var_block("VAR", *(item for item in items if type(item) is not Token))
