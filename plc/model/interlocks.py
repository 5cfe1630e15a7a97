"""A model's interlocks: what they apply to, and their ST.

A mechanism's program looks at its interlocks just before it answers calls, so a call cannot slip through
between two tasks.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from plc.files.diagnostics import Report, suggest
from plc.model import schema
from plc.model.catalogue import Catalogue
from plc.model.writer import Writer, quote

# A method that requires one of these sets something in motion.
_MOVING = {"unlocked", "enabled"}


def check(catalogue: Catalogue, roots: Mapping[str, str]) -> None:
    """`roots` gives each mechanism's type. Raises `CheckError`."""
    report = Report()
    methods = [path for root, type in roots.items() for path, _ in _methods(catalogue, root, type)]
    for interlock in catalogue.interlocks.values():
        for names, what, known in (
            ([*interlock.holds, *interlock.trips], "mechanism", list(roots)),
            (interlock.rejects, "method", methods),
        ):
            for name in names:
                if name not in known:
                    report.error(name.at, "unknown-name", f"unknown {what} '{name}'{suggest(name, known)}")
    report.finish()


def write(out: Writer, catalogue: Catalogue, root: str, type: str) -> None:
    """The start of a mechanism's program. Of two interlocks, one that trips gives the reason."""
    methods = dict(_methods(catalogue, root, type))
    moving = [path for path, method in methods.items() if _MOVING & set(method.requires)]
    declared = sorted(catalogue.interlocks.items(), key=lambda item: root in item[1].trips)
    barred = {
        name: [
            path for path in methods if path in i.rejects or (path in moving and root in i.holds + i.trips)
        ]
        for name, i in declared
    }
    applying = [(name, i) for name, i in declared if barred[name] or root in i.holds + i.trips]
    if not applying:
        return
    out.line(f"{root}.interlock := '';", applying[0][0].at)
    for path in dict.fromkeys(path for paths in barred.values() for path in paths):
        out.line(f"{path}.bar('');")
    for name, interlock in applying:
        reason = quote(interlock.message)
        out.line(at=name.at, comment=f"Interlock {name}")
        out.quoting("IF ", interlock.when, " THEN")
        with out.indented():
            for path in barred[name]:
                out.line(f"{path}.bar({reason});", name.at)
            if root in interlock.holds + interlock.trips:
                out.line(f"{root}.interlock := {reason};", name.at)
            if root in interlock.trips:
                out.line(f"{root}.end_state_commands(CommandOutcome.FAILED, {reason});")
                out.line(f"{root}.interlock_trip.raised := TRUE;")
            elif root in interlock.holds:
                with out.block(f"IF NOT ({root}.at_rest OR {root}.halting) THEN", "END_IF"):
                    out.line(f"{root}.end_state_commands(CommandOutcome.ABORTED, {reason});")
                    out.line(f"{root}.stop.ask();")
        out.line("END_IF")
    out.line()


def _methods(catalogue: Catalogue, path: str, type: str) -> Iterator[tuple[str, schema.Method]]:
    for _, component in catalogue.lineage(type):
        yield from ((f"{path}.{name}", method) for name, method in component.methods.items())
        for name, part in component.parts.items():
            yield from _methods(catalogue, f"{path}.{name}", part.type)
