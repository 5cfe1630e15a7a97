"""Ladder and function block diagrams, as statements.

Networks run from top to bottom, unless the file numbers their elements. An element runs once, after all that
feeds it, and a value that goes several ways is worked out once: a coil cannot change the power that its
neighbours get. A loop of wires reads the last value of the variable or block instance in it.
"""

from __future__ import annotations

import re

from plc.compiler.readers import plcopen_data as data
from plc.compiler.readers.flow import Flow
from plc.compiler.readers.markup import Element
from plc.compiler.readers.translation import lines_of
from plc.compiler.readers.wiring import Wire, Wiring
from plc.files.diagnostics import CheckError

PASSIVE = ("inVariable", "contact", "connector", "continuation", "leftPowerRail", "rightPowerRail")
_DETECTORS = {"rising": "R_TRIG", "falling": "F_TRIG"}


def _wrong(element: Element, message: str) -> CheckError:
    return CheckError.single(element.at, "bad-diagram", message)


def _remembers(element: Element) -> bool:
    return element.tag == "inOutVariable" or bool(element.get("instanceName"))


def _results(block: Element) -> list[Element]:
    return [p for p in block.all("outputVariables", "variable") if p.get("formalParameter").upper() != "ENO"]


def _operand(element: Element) -> str:
    holder = element.need("variable" if element.tag in ("contact", "coil") else "expression")
    if not holder.text:
        raise _wrong(element, f"this {element.tag} names no variable")
    return holder.text


def _assigned(pin: Element) -> str:
    """CODESYS writes the variable that takes an output beside its pin, with no wire."""
    text = "".join(written.text for written in pin.all("connectionPointOut", "expression"))
    return "" if text == "???" else text


def _written(element: Element) -> list[str]:
    if element.tag in ("coil", "outVariable", "inOutVariable"):
        return [_operand(element)]
    return list(filter(None, map(_assigned, element.all("outputVariables", "variable"))))


def _names(expression: str, variable: str) -> bool:
    return bool(re.search(rf"(?<![\w.#']){re.escape(variable)}(?![\w#'])", expression, re.IGNORECASE))


class Diagram:
    def __init__(self, wiring: Wiring, flow: Flow) -> None:
        self._flow = flow
        self._wiring = wiring
        self._outputs: dict[Element, dict[str, str]] = {}  # by upper-case pin; "" is the main one
        self._enables: dict[Element, str] = {}  # for each function, whether it ran
        self._postponed: list[Element] = []
        self._running: set[Element] = set()

    def write(self) -> None:
        ordered = []
        for network in self._wiring.networks():
            # What feeds something else runs when it is needed; jumps wait for the rest of their network.
            ordered += sorted(network, key=lambda e: (e.tag in ("jump", "return"), self._is_drawn_on(e)))
        if all(element.tag != "label" for element in ordered):
            ordered.sort(key=lambda e: e.number("executionOrderId") or float("inf"))
        self._flow.expect_labels([(e.at, e.name("label")) for e in ordered if e.tag == "label"])
        for element in ordered:
            if element.tag not in PASSIVE:
                self.run(element)

    def _is_drawn_on(self, element: Element) -> bool:
        return element.tag == "block" and any(
            c.tag != "rightPowerRail" for c in self._wiring.consumers[element]
        )

    def run(self, element: Element) -> dict[str, str]:
        if element not in self._outputs:
            if element in self._running or self._is_numbered_later(element) or self._closes_loop(element):
                return self._last_values(element)
            data.additions(element, self._flow.out, "STCode")
            self._running.add(element)
            self._outputs[element] = (
                self._block(element) if element.tag == "block" else {"": self._simple(element)}
            )
            self._running.remove(element)
            for taker in self._wiring.consumers[element] if element.tag == "block" else ():
                # A result is stored before the next block along the rung can read it.
                if (
                    taker.tag == "outVariable"
                    and taker not in self._running
                    and not taker.number("executionOrderId")
                ):
                    self.run(taker)
        return self._outputs[element]

    def _is_numbered_later(self, element: Element) -> bool:
        """Whether this remembers its value, and is numbered after something that waits for it."""
        turn = element.number("executionOrderId") if _remembers(element) else 0
        return bool(turn) and any(0 < waiting.number("executionOrderId") < turn for waiting in self._running)

    def _closes_loop(self, element: Element) -> bool:
        """Whether this remembers its value, and is fed by a function or contact that is waiting for it."""
        waiting = {running for running in self._running if not _remembers(running)}
        if not (waiting and _remembers(element)):
            return False
        upstream, seen = [element], {element}
        for reached in upstream:
            sources = {wire.source for wire in self._wiring.all_into(reached)} - seen
            seen |= sources
            upstream += (
                source for source in sources if source not in self._outputs and source not in self._running
            )
        return not seen.isdisjoint(waiting)

    def condition(self, holder: Element) -> str:
        """What arrives at a transition, once all that feeds it has run."""
        value = self.value_into(holder)
        while self._postponed:
            self.run(self._postponed.pop())
        return value

    def _last_values(self, element: Element) -> dict[str, str]:
        self._postponed.append(element)
        if element.tag == "inOutVariable":
            return {"": self._modified(element, _operand(element), "Out")}
        if element.tag == "block" and element.get("instanceName"):
            return self._instance_outputs(element, negation_only=True)
        raise _wrong(element, "this loop of wires must pass through a variable or a block instance")

    def value_into(self, holder: Element) -> str:
        """What arrives at an element or a pin; several wires are joined by OR. Empty if there are none."""
        values = [self._along(wire) for wire in self._wiring.into(holder)]
        values += [written.text for written in holder.all("connectionPointIn", "expression") if written.text]
        return f"({' OR '.join(values)})" if len(values) > 1 else "".join(values)

    def _along(self, wire: Wire) -> str:
        outputs = self.run(wire.source)
        value = outputs.get(wire.pin.upper() if wire.source.tag == "block" else "")
        if not value:
            raise _wrong(
                wire.source, f"a wire leaves this {wire.source.tag} by an output that it lacks: '{wire.pin}'"
            )
        return value

    def _needed(self, element: Element) -> str:
        if value := self.value_into(element):
            return value
        raise _wrong(element, f"nothing is wired to this {element.tag}")

    def _is_shared(self, element: Element) -> bool:
        return sum(c.tag != "rightPowerRail" for c in self._wiring.consumers[element]) > 1

    # Everything but blocks

    def _simple(self, element: Element) -> str:
        flow, at = self._flow, element.at
        match element.tag:
            case "leftPowerRail":
                return "TRUE"
            case "inVariable":
                return self._read(element)
            case "contact":
                power, state = self._needed(element), self._modified(element, f"({_operand(element)})")
                passed = state if power == "TRUE" else f"({power} AND {state})"
                return flow.keep(at, passed, "BOOL") if self._is_shared(element) else passed
            case "connector" | "continuation":
                value = self._needed(element)
                return flow.keep(at, value) if self._is_shared(element) and "(" in value else value
            case "coil":
                power = flow.keep(at, self._needed(element), "BOOL")
                self._store(element, power)
                return power
            case "outVariable":
                self._store(element, self._needed(element))
            case "inOutVariable":
                if value := self.value_into(element):
                    self._store(element, value, "In")
                return self._modified(element, _operand(element), "Out")
            case "label":
                flow.label()
            case "jump":
                flow.jump(at, element.name("label"), self.value_into(element) or "TRUE")
            case "return":
                flow.do(at, "RETURN;", self.value_into(element) or "TRUE")
            case _:
                raise element.unsupported(f"<{element.tag}> in a diagram")
        return ""

    def _read(self, element: Element) -> str:
        """A value that goes several ways is copied if the diagram writes a variable that it names."""
        text = _operand(element)
        value = self._modified(element, text if re.fullmatch(r"[\w.#%]+", text) else f"({text})")
        takers = self._wiring.consumers[element]
        if len(takers) > 1 and not any(taker.all("inOutVariables", "variable") for taker in takers):
            written = (name for writer in self._wiring.elements for name in _written(writer))
            if any(_names(text, name) for name in written):
                return self._flow.keep(element.at, value)
        return value

    def _modified(self, element: Element, value: str, side: str = "") -> str:
        if element.flag(f"negated{side}"):
            value = f"(NOT {value})"
        if (
            element.tag not in ("coil", "outVariable")
            and side != "In"
            and element.get(f"storage{side}") not in ("", "none")
        ):
            raise element.unsupported(f"storage on this <{element.tag}>")
        if (edge := element.get(f"edge{side}")) in ("", "none"):
            return value
        if edge not in _DETECTORS:
            raise element.unsupported(f"the edge '{edge}'")
        detector = self._flow.lasting(element.at, _DETECTORS[edge])
        self._flow.do(element.at, f"{detector}(CLK := {value});")
        return f"{detector}.Q"

    def _store(self, element: Element, value: str, side: str = "") -> None:
        value, storage = self._modified(element, value, side), element.get(f"storage{side}")
        if storage in ("set", "reset"):
            self._flow.do(element.at, f"{_operand(element)} := {str(storage == 'set').upper()};", value)
        elif storage in ("", "none"):
            # A function that is not enabled has no result, so what it is wired to keeps its value.
            wires = [wire for wire in self._wiring.into(element) if wire.pin.upper() != "ENO"]
            enable = self._enables.get(wires[0].source, "TRUE") if wires and element.tag != "coil" else "TRUE"
            self._flow.do(element.at, f"{_operand(element)} := {value};", enable)
        else:
            raise element.unsupported(f"the storage '{storage}'")

    # Blocks

    def _block(self, block: Element) -> dict[str, str]:
        flow, at, given = self._flow, block.at, {}
        for pin in (*block.all("inputVariables", "variable"), *block.all("inOutVariables", "variable")):
            if not self._is_blank(pin) and (value := self.value_into(pin)):
                name = pin.get("formalParameter")
                given["EN" if name.upper() == "EN" else name] = self._modified(pin, value)
        # CODESYS calls the inputs of an operator In1, In2 and so on, whatever their real names.
        instance, inputs = block.get("instanceName"), [name for name in given if name != "EN"]
        is_operator = all(re.fullmatch(r"(In\d+)?", name) for name in inputs)
        if is_operator:
            inputs.sort(key=lambda name: (len(name), name))
        by_order = bool(inputs) and not instance and (is_operator or block.get("typeName").upper() == "NOT")
        has_eno = len(_results(block)) < len(block.all("outputVariables", "variable"))
        enable = "TRUE" if instance else given.get("EN", "TRUE")
        ran = flow.keep(at, enable, "BOOL") if has_eno or enable != "TRUE" else enable
        outputs = {"ENO": ran}
        if "EN" in given and not instance:
            given["EN"] = ran
        # EN is passed on, because the callee may declare an ordinary input of that name.
        arguments = (
            [given[name] for name in inputs] if by_order else [f"{n} := {v}" for n, v in given.items()]
        )
        if has_eno and not by_order:
            arguments.append(f"ENO => {ran}")
        if code := block.find("addData", "data", "STCode"):
            for place, line in [(at, f"IF {ran} THEN"), *lines_of(code), (at, "END_IF;")]:
                flow.do(place, line)
        elif instance:
            if (kind := block.find("addData", "data", "CallType")) and kind.text in ("method", "action"):
                raise block.unsupported(f"a box that calls an instance's {kind.text}")
            flow.do(at, f"{instance}({', '.join(arguments)});")
            outputs = self._instance_outputs(block) | outputs
        else:
            outputs |= self._call_function(block, arguments, ran)
        for pin in filter(_assigned, block.all("outputVariables", "variable")):
            name = pin.get("formalParameter").upper()
            flow.do(pin.at, f"{_assigned(pin)} := {outputs[name]};", "TRUE" if name == "ENO" else ran)
        for pin in block.all("inOutVariables", "variable"):
            outputs[pin.get("formalParameter").upper()] = given.get(pin.get("formalParameter"), "")
        return outputs

    def _is_blank(self, pin: Element) -> bool:
        """CODESYS wires an unused input to a variable with no name."""
        sources = [wire.source for wire in self._wiring.into(pin)]
        return len(sources) == 1 and sources[0].tag == "inVariable" and not sources[0].need("expression").text

    def _can_inline(self, block: Element, enable: str) -> bool:
        """A call is best written where its result is used: bare numbers then take their type from that."""
        takers = self._wiring.consumers[block]
        users = [
            taker
            for taker in dict.fromkeys(takers)
            for wire in self._wiring.all_into(taker)
            if wire.source is block and wire.pin.upper() != "ENO"
        ]
        if any(map(_assigned, pins := _results(block))):
            return not users and len(pins) == 1 and pins[0].get("edge") in ("", "none")
        if (
            len(users) != 1
            or len(_results(block)) != 1
            or any(e.number("executionOrderId") for e in (block, *users))
        ):
            return False
        is_plain = all(
            e.get(how) in ("", "none") for e in (*users, *_results(block)) for how in ("edge", "storage")
        )
        return (enable == "TRUE" and len(takers) == 1) or (users[0].tag == "outVariable" and is_plain)

    def _instance_outputs(self, block: Element, negation_only: bool = False) -> dict[str, str]:
        outputs: dict[str, str] = {}
        for pin in _results(block):
            name = pin.name("formalParameter")
            value = f"{block.get('instanceName')}.{name}"
            negated = f"(NOT {value})" if pin.flag("negated") else value
            outputs[name.upper()] = negated if negation_only else self._modified(pin, value)
            outputs.setdefault("", outputs[name.upper()])
        return outputs

    def _call_function(self, block: Element, arguments: list[str], enable: str) -> dict[str, str]:
        flow, function, outputs = self._flow, block.required("typeName"), {}
        pins = _results(block)
        names = [pin.get("formalParameter").upper() for pin in pins]
        has_result = bool(pins) and (
            names[0] in ("", "OUT", function.rpartition(".")[2].upper()) or re.fullmatch(r"OUT\d", names[0])
        )
        for pin in pins[bool(has_result) :]:
            wire = outputs[pin.name("formalParameter").upper()] = flow.temporary(pin.at)
            arguments.append(f"{pin.get('formalParameter')} => {wire}")
        call = f"{function}({', '.join(arguments)})"
        self._enables[block] = enable
        if not has_result:
            flow.do(block.at, f"{call};", enable)
        elif self._can_inline(block, enable):
            outputs[names[0]] = call
        else:
            outputs[names[0]] = flow.temporary(block.at)
            flow.do(block.at, f"{outputs[names[0]]} := {call};", enable)
        modified = {name: self._modified(pin, outputs[name]) for name, pin in zip(names, pins, strict=True)}
        return modified | ({"": modified[names[0]]} if pins else {})
