"""A drawn sequential function chart, as a textual one."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from plc.compiler.readers import plcopen_data as data
from plc.compiler.readers.diagram import PASSIVE, Diagram
from plc.compiler.readers.flow import Flow
from plc.compiler.readers.markup import Element
from plc.compiler.readers.translation import Translation
from plc.compiler.readers.wiring import Wiring, position
from plc.files.diagnostics import CheckError, Location, recovering

_BRANCHES = (
    "selectionDivergence",
    "selectionConvergence",
    "simultaneousDivergence",
    "simultaneousConvergence",
)
_CHART = ("step", "transition", "jumpStep", "actionBlock", *_BRANCHES)
# CODESYS names a step's exit, entry and main action in attributes, and runs them in this order.
_STEP_ACTIONS = {
    "a2621e18-7de3-4ea6-ae6d-89e9e0b7befd": "P0",
    "a6b08bd8-b696-47e3-9cbf-7408b61c9ff8": "P1",
    "700a583f-b4d4-43e4-8c14-629c7cd3bec8": "N",
}


def _attributes(step: Element) -> list[Element]:
    return step.all("addData", "data", "attributes", "attribute")


class Bodies(Protocol):
    """Writes the members that hold code in any language."""

    transitions: set[str]  # the upper-case names of the conditions that the unit declares

    def action(self, name: str, body: Element) -> None: ...

    def condition(self, name: str, body: Element) -> None: ...


class ChartReader:
    def __init__(self, code: Element, bodies: Bodies, out: Translation) -> None:
        self._wiring = Wiring(code)
        self._bodies = bodies
        self._out = out
        self._step_actions: dict[Element, list[tuple[Location, str]]] = {}
        # CODESYS runs an initial step's actions before it tests any transition.
        self._held = [e for e in self._wiring.elements if e.flag("initialStep") and _attributes(e)]

    def write(self) -> None:
        out, wiring = self._out, self._wiring
        transitions = [element for element in wiring.elements if element.tag == "transition"]
        self._write_step_actions()
        for element in wiring.elements:
            with recovering(out.report):
                if element.tag in _CHART:
                    data.additions(element, out)
                if element.tag == "step":
                    self._step(element)
                elif element.tag == "actionBlock" and not any(
                    w.source.tag == "step" for w in wiring.into(element)
                ):
                    raise CheckError.single(element.at, "bad-chart", "these actions belong to no step")
                elif element.tag not in (*_CHART, *PASSIVE) and not wiring.consumers[element]:
                    raise element.unsupported(f"a <{element.tag}> that feeds no transition of its chart")
                elif element.tag == "macroStep":
                    raise element.unsupported()
        for transition in sorted(transitions, key=lambda t: position(t)[1]):  # the leftmost has priority
            with recovering(out.report):
                self._transition(transition)

    def _write_step_actions(self) -> None:
        """Actions run in the order declared, so each of these is called from a new one."""
        out = self._out
        for guid, qualifier in _STEP_ACTIONS.items():
            for step in self._wiring.elements:
                for action in (a for a in _attributes(step) if a.get("guid") == guid and a.text):
                    name = out.fresh("action")
                    out.line(action.at, f"ACTION {name}: {action.text}(); END_ACTION")
                    self._step_actions.setdefault(step, []).append((action.at, f"{name}({qualifier});"))

    def _step(self, step: Element) -> None:
        out, associations = self._out, self._step_actions.get(step, [])
        for block in (taker for taker in self._wiring.consumers[step] if taker.tag == "actionBlock"):
            if negated := next((e for e in (step, block) if e.flag("negated")), None):
                raise negated.unsupported(f"a negated <{negated.tag}>")
            for action in block.all("action"):
                if inline := action.find("inline"):
                    self._bodies.action(name := out.fresh("action"), inline)
                else:
                    name = action.need("reference").required("name")
                if action.get("indicator"):
                    raise action.unsupported("an action's indicator variable")
                settings = filter(None, [action.get("qualifier") or "N", action.get("duration")])
                associations.append((action.at, f"{name}({', '.join(settings)});"))
        with out.block(step.at, f"{'INITIAL_' * step.flag('initialStep')}STEP {step.name()}:", "END_STEP"):
            for at, text in associations:
                out.line(at, text)

    def _transition(self, transition: Element) -> None:
        wiring = self._wiring
        sources = self._steps(transition, lambda e: [wire.source for wire in wiring.into(e)])
        targets = self._steps(transition, wiring.consumers.__getitem__)
        condition = transition.find("condition")
        if condition is None or not data.parts(condition):
            raise CheckError.single(transition.at, "bad-chart", "this transition has no condition")
        priority = f"(PRIORITY := {transition.get('priority')}) " if transition.get("priority") else ""
        test = f"{'NOT ' * condition.flag('negated')}{self._condition(condition)}"
        test += "".join(f" AND NOT {step.name()}.entered" for step in self._held if step.name() in sources)
        ends = f"FROM ({', '.join(sources)}) TO ({', '.join(targets)})"
        self._out.line(transition.at, f"TRANSITION {priority}{ends} := {test}; END_TRANSITION")

    def _steps(self, transition: Element, neighbours: Callable[[Element], list[Element]]) -> list[str]:
        """The steps on one side of a transition, beyond any branches."""
        names, reached = [], list(neighbours(transition))
        for element in reached:
            if element.tag in _BRANCHES:
                reached += [near for near in neighbours(element) if near not in reached]
            elif element.tag in ("step", "jumpStep"):
                names.append(element.name("name" if element.tag == "step" else "targetName"))
        if not names:
            raise CheckError.single(transition.at, "bad-chart", "a transition needs a step on each side")
        return names

    def _condition(self, condition: Element) -> str:
        out, given = self._out, data.only_part(condition)
        if given.tag == "reference":
            name = given.required("name")
            return f"{name}()" if name.upper() in self._bodies.transitions else f"({name})"
        match [wire.source for wire in self._wiring.into(condition)]:
            case [source] if source.tag == "inVariable":  # CODESYS wires even a condition's name
                if (name := source.need("expression").text).upper() in self._bodies.transitions:
                    return f"{'NOT ' * source.flag('negated')}{name}()"
        name = given.get("name") if given.get("name").isidentifier() else out.fresh("condition")
        if given.tag == "inline":
            self._bodies.condition(name, given)
            return f"{name}()"
        with out.block(given.at, f"METHOD {name} : BOOL ;", "END_METHOD"):
            flow = Flow(out, given.at, "METHOD")
            if not (value := Diagram(self._wiring, flow).condition(condition)):
                raise CheckError.single(
                    given.at, "bad-chart", "nothing is wired to this transition's condition"
                )
            flow.do(given.at, f"{name} := {value};")
            flow.finish()
        return f"{name}()"
