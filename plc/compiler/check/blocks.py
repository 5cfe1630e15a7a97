"""Inheritance: what a block extends and implements, and which method a name means.

Passes: a block that implements each method and property of its interfaces, itself or through its base.
Fails:  one that lacks a method, or changes its parameters; one that extends a FINAL block.
"""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator

from plc.compiler import syntax, types
from plc.compiler.check import templates
from plc.compiler.check.errors import Invalid
from plc.compiler.check.namespace import Named, Namespace, declare
from plc.compiler.check.symbols import Symbols
from plc.compiler.typed import Routine
from plc.compiler.types import DataType, Record
from plc.files.diagnostics import Location, recovering

Found = tuple[Record, syntax.Pou]  # a member, and the block that declares it
_QUERYABLE = "__SYSTEM.IQUERYINTERFACE"  # CODESYS's mark for what can be queried, as all interfaces here can


def _key(name: str, kind: str) -> str:
    return f"{name.upper()} {kind}" if kind in ("GET", "SET") else name.upper()


class Blocks:
    def __init__(self, resolver: Symbols) -> None:
        self._resolver = resolver
        self._report = resolver.report
        self._members: dict[Record, dict[str, Found]] = {}
        self._tags: dict[int, Record] = {}
        self.incomplete: set[Record] = set()  # their bases are missing, so any name might be a part of them
        items = (*resolver.user.items, *resolver.library.items)
        self._pous = [item for item in items if isinstance(item, syntax.Pou)]
        self.properties = {
            m.name.upper() for pou in self._pous for m in pou.members if m.kind in ("GET", "SET")
        }

    @functools.cached_property
    def keep_eno(self) -> bool:
        """Instances keep their ENO only in a program that reads one, as `instance.ENO`."""
        texts = (holder.text for pou in self._pous for holder in (pou, *pou.members))
        return any(re.search(r"\.ENO\b", text, re.IGNORECASE) for text in texts)

    @functools.cached_property
    def _heirs(self) -> dict[Named, list[syntax.Pou]]:
        """What directly extends or implements each block or interface."""
        heirs: dict[Named, list[syntax.Pou]] = {}
        for pou in self._pous:
            for parent in filter(None, (pou.base, *pou.interfaces)):
                if item := self._resolver.namespace_of(pou).type(parent.name, None):
                    heirs.setdefault(item, []).append(pou)
        return heirs

    def add_copy(self, copy: syntax.Pou, generic: syntax.Pou) -> None:
        """The copy has the same relatives as the generic block that it was made from."""
        for heirs in self._heirs.values():
            if generic in heirs:
                heirs.append(copy)
        if generic in self._heirs:
            self._heirs[copy] = self._heirs[generic]

    def pou(self, block: Record) -> syntax.Pou:
        pou = self._resolver.declared_by[block]
        assert isinstance(pou, syntax.Pou)
        return pou

    def inherit(self, record: Record, node: syntax.NamedType | None, namespace: Namespace) -> None:
        if node is None:
            return
        self.incomplete.add(record)
        with recovering(self._report):
            base = self._resolver.named_type(node, namespace).type
            if (
                not isinstance(base, Record)
                or base.kind is not record.kind
                or base.is_union
                or record.is_union
            ):
                raise Invalid(node.at, "bad-type", f"{record} cannot extend {base}, which is of another kind")
            if base.kind is types.Kind.BLOCK and not isinstance(namespace.type(node.name, None), syntax.Pou):
                raise Invalid(node.at, "bad-type", f"extend {base} by its own name")
            record.inherit(base)
            if base not in self.incomplete:
                self.incomplete.remove(record)

    def derive(self, block: Record, pou: syntax.Pou, namespace: Namespace) -> None:
        """Give a block or an interface all that it has from others, and its table of members."""
        self.inherit(block, pou.base, namespace)
        members = self._members[block] = dict(self._members[block.base]) if block.base else {}
        if pou.base and block.base and "FINAL" in self.pou(block.base).modifiers:
            self._report.error(pou.base.at, "bad-type", f"{block.base} is FINAL, so it cannot be extended")
        for node in pou.interfaces:
            if node.name.upper() == _QUERYABLE:
                continue
            with recovering(self._report):
                interface = self._resolver.named_type(node, namespace).type
                if not isinstance(interface, types.Interface):
                    hint = "; a block has one base" if interface.kind is types.Kind.BLOCK else ""
                    raise Invalid(node.at, "bad-type", f"{interface} is not an INTERFACE{hint}")
                block.interfaces |= {interface.target, *interface.target.interfaces}
                if pou.kind == "INTERFACE":
                    members.update(self._members[interface.target])
        if block.base or block.interfaces or pou in self._heirs or pou.kind == "INTERFACE":
            block.set_tag(f"{self._resolver.is_library(pou.at)} {pou.namespace}.{pou.name}")
            if (other := self._tags.setdefault(block.tag, block)) is not block and pou.kind != "PROGRAM":
                self._report.error(pou.at, "limit", f"{block} and {other} get the same type tag; rename one")
        own: dict[str, Named] = {d.name.upper(): d for d in pou.variables}
        for member in pou.members:
            key = _key(member.name, member.kind)
            if key != member.name.upper() and member.name.upper() in own:
                declare(own, member, self._report)
            elif declare(own, member, self._report, key):
                if key in members and "FINAL" in members[key][1].modifiers:
                    self._report.error(
                        member.at, "bad-declaration", f"'{member.name}' is FINAL in {members[key][0]}"
                    )
                members[key] = block, member

    def member(self, block: Record | None, name: str, kind: str = "METHOD") -> Found | None:
        """A method or an action; or with `kind`, a property's GET or SET."""
        return self._members.get(block, {}).get(_key(name, kind)) if block else None

    def member_names(self, block: Record | None) -> list[str]:
        return [member.name for _, member in self._members.get(block, {}).values()] if block else []

    def after_init(self, block: Record) -> list[Found]:
        """The methods that are marked `call_after_init`, or that override one which is."""
        marked: set[str] = set()
        base: Record | None = block
        while base in self._members:
            assert base
            marked |= {key for key, (_, m) in self._members[base].items() if syntax.AFTER_INIT in m.modifiers}
            base = base.base
        return [found for key, found in self._members.get(block, {}).items() if key in marked]

    def has_heirs(self, block: Record) -> bool:
        return self.pou(block) in self._heirs

    def concrete(self, block: Record, at: Location) -> Iterator[Record]:
        """Every type that an instance may have, if it is known only to be a `block`."""
        family = {self.pou(block): None}
        for pou in (waiting := list(family)):
            waiting += dict.fromkeys(heir for heir in self._heirs.get(pou, []) if heir not in family)
            family.update(dict.fromkeys(self._heirs.get(pou, [])))
            if pou.kind == "FUNCTION_BLOCK" and not (
                "ABSTRACT" in pou.modifiers or templates.is_unfinished(pou)
            ):
                record = self._resolver.declared_type(pou).type
                self._resolver.fill(record, at)
                if isinstance(record, Record) and record.is_a(block):
                    yield record

    def check_promises(self, block: Record) -> None:
        """A block that can have instances has a body for all that its interfaces and bases only announce."""
        pou = self.pou(block)
        if pou.kind == "INTERFACE" or "ABSTRACT" in pou.modifiers or block in self.incomplete:
            return
        for holder, member in self._members[block].values():
            if "ABSTRACT" in member.modifiers:
                self._report.error(
                    pou.at, "bad-declaration", f"{block} must implement {holder}.{member.name}"
                )
        for interface in block.interfaces:
            for promised in self.pou(interface).members:
                with recovering(self._report):
                    self.override(block, self._resolver.routine(promised, interface, interface), promised)

    def override(self, block: Record, promised: Routine, member: syntax.Pou) -> Routine:
        """What runs on a `block` when `promised` is called. It must take and give the same."""
        found = self.member(block, member.name, member.kind)
        if found is None:
            accessor = f"the {member.kind} of " if member.kind in ("GET", "SET") else ""
            raise Invalid(
                self.pou(block).at, "bad-declaration", f"{block} must implement {accessor}{promised.name}"
            )
        routine = self._resolver.routine(found[1], block, found[0])
        ours, theirs = _signature(routine), _signature(promised)
        if ours.keys() != theirs.keys() or not all(_alike(ours[key], theirs[key]) for key in ours):
            message = f"{routine.name} must have the same parameters and result as {promised.name}"
            raise Invalid(routine.at, "bad-declaration", message)
        return routine


def _signature(routine: Routine) -> dict[tuple[str, str], DataType]:
    sections = ("VAR_INPUT", "VAR_OUTPUT", "VAR_IN_OUT", "RESULT")
    return {(key, v.section): v.type for key, v in routine.frame.variables.items() if v.section in sections}


def _alike(a: DataType, b: DataType) -> bool:
    return a.same_as(b) or types.VOID in (a, b)
