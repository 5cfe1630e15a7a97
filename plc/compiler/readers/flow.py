"""One body in the making: its statements, the variables that they need, and its labels and jumps."""

from __future__ import annotations

from plc.compiler.readers.translation import Translation
from plc.compiler.syntax import INFERRED
from plc.files.diagnostics import CheckError, Location, suggest


class Flow:
    """Structured Text has no jump, so a body with labels becomes a CASE of its stretches, in a loop."""

    def __init__(self, out: Translation, at: Location, keyword: str) -> None:
        self.out = out
        self._at = at
        self._keyword = keyword
        self._declarations: list[tuple[Location, str]] = []
        self._stretches: list[list[tuple[Location, str]]] = [[]]
        self._labels: dict[str, int] = {}
        self._counter = ""

    def do(self, at: Location, statement: str, condition: str = "TRUE") -> None:
        self._stretches[-1].append(
            (at, statement if condition == "TRUE" else f"IF {condition} THEN {statement} END_IF;")
        )

    def temporary(self, at: Location, type: str = INFERRED) -> str:
        name = self.out.fresh("wire")
        self._declarations.append((at, f"VAR_TEMP {name} : {type}; END_VAR"))
        return name

    def lasting(self, at: Location, type: str) -> str:
        """A variable that keeps its value from scan to scan."""
        if self._keyword == "FUNCTION":
            raise CheckError.single(
                at, "bad-diagram", "a function has no memory, so it cannot detect an edge"
            )
        name, section = (
            self.out.fresh("edge"),
            "VAR" if self._keyword in ("PROGRAM", "FUNCTION_BLOCK") else "VAR_INST",
        )
        self._declarations.append((at, f"{section} {name} : {type}; END_VAR"))
        return name

    def keep(self, at: Location, value: str, type: str = INFERRED) -> str:
        """Work a value out now, for use later."""
        name = self.temporary(at, type)
        self.do(at, f"{name} := {value};")
        return name

    def expect_labels(self, labels: list[tuple[Location, str]]) -> None:
        for at, label in labels:
            if label.upper() in self._labels:
                raise CheckError.single(at, "duplicate-name", f"the label '{label}' is used twice")
            self._labels[label.upper()] = len(self._labels) + 1
        if labels:
            self._counter = self.temporary(self._at, "DINT")

    def label(self) -> None:
        """The next of the expected labels stands here."""
        self._stretches.append([])

    def jump(self, at: Location, label: str, condition: str) -> None:
        if label.upper() not in self._labels:
            raise CheckError.single(
                at, "unknown-name", f"there is no label '{label}'{suggest(label, self._labels)}"
            )
        self.do(at, f"{self._counter} := {self._labels[label.upper()]}; CONTINUE;", condition)

    def finish(self) -> None:
        lines = self._stretches[0]
        if counter := self._counter:
            lines = [(self._at, f"WHILE {counter} < {len(self._stretches)} DO CASE {counter} OF")]
            for number, stretch in enumerate(self._stretches):
                lines += [(self._at, f"{number}:"), *stretch]
            lines.append((self._at, f"END_CASE; {counter} := {counter} + 1; END_WHILE;"))
        for at, text in (*self._declarations, *lines):
            self.out.line(at, text)
