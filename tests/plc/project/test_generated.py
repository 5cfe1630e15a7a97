"""What the Structured Text that is generated from a model does."""

import json
import random

import pytest
import transitions

from plc import project
from plc.model import diagram
from twin import Bench, Failed, Rejected

FLAGS = ["f0", "f1", "f2", "f3"]


def random_machine(draw):
    names = [f"S{n}" for n in range(6)]
    states = {}
    for name in names:
        ways = [{"when": draw.choice(FLAGS), "to": draw.choice(names)} for _ in range(draw.randrange(3))]
        states[name] = {"description": name, "transitions": ways, "next": draw.choice(names)}
    return {"description": "Random", "states": states, "always": [{"when": "rare", "to": draw.choice(names)}]}


def test_state_machines_agree_with_the_transitions_library(folder):
    draw = random.Random(7)
    machines = {f"m{n}": random_machine(draw) for n in range(5)}
    variables = {
        name: {"type": "BOOL", "set_by": "client", "description": name} for name in (*FLAGS, "rare", "done")
    }
    finish = "".join(f"{name}_done := done; " for name in machines)
    written = folder(
        model=f"variables: {json.dumps(variables)}\nmachines: {json.dumps(machines)}",
        lamp_st=f"FUNCTION_BLOCK Lamp EXTENDS Lamp_Model {finish} SUPER^(); END_FUNCTION_BLOCK",
    )
    bench, flags, references = Bench(written), {}, {}
    for name, machine in bench.project.catalogue.components["Lamp"].machines.items():
        references[name] = transitions.Machine(states=list(map(str, machine.states)), initial="S0")
        for guard, source, destination in diagram.edges(machine):
            references[name].add_transition("scan", source, destination, conditions=lambda g=guard: flags[g])
    visited = set()
    for _ in range(300):
        flags.update({name: draw.random() < (0.05 if name == "rare" else 0.3) for name in variables})
        bench.write("lamp", flags)
        for name, reference in references.items():
            reference.scan()
            assert bench.read(f"lamp.{name}") == reference.state
            visited.add((name, reference.state))
    assert len(visited) > 20


MODEL = """
variables:
  heat: {set_by: client, unit: K, range: [0, 500], description: Of the bulb}
  lit: {type: BOOL, set_by: client, description: It has struck}
conditions:
  cool: {that: heat < 300.0, otherwise: it's hot; wait}
methods:
  light:
    description: Strike it
    arguments:
      level: {unit: W, range: [1, 60], description: How bright}
      colours: {count: 2, default: [1, 2], description: A mix}
    requires: [no_fault, cool]
    enters: {state: MOVING, arc: STRIKING}
alarms:
  warm: {when: heat > 350.0, severity: warning, message: it is warm}
  hot: {when: heat > 400.0, delay: 0.5, message: it is too hot}
machines:
  arc:
    description: The discharge
    states:
      OFF: {description: Dark}
      STRIKING: {description: Trying, timeout: 2, transitions: [{when: lit, to: ON}]}
      ON: {description: Burning}
"""
BEHAVIOUR = "FUNCTION_BLOCK Lamp EXTENDS Lamp_Model SUPER^(); state_done := arc = ON; END_FUNCTION_BLOCK"


@pytest.fixture(scope="module")
def lamp_project(tmp_path_factory, write_project):
    return project.load(write_project(tmp_path_factory.mktemp("lamp"), model=MODEL, lamp_st=BEHAVIOUR))


@pytest.fixture
def lamp(lamp_project):
    return Bench(lamp_project)


def test_a_method_is_enabled_by_its_conditions_and_checks_its_arguments(lamp):
    lamp.write("lamp.heat", 310)
    assert (lamp.read("lamp.light.available"), lamp.read("lamp.light.unavailable_because")) == (
        False,
        "it's hot; wait",
    )
    with pytest.raises(Rejected, match="it's hot; wait"):
        lamp.call("lamp.light", level=5)
    lamp.write("lamp.heat", 0)
    with pytest.raises(Rejected, match="level must be within 1 to 60 W"):
        lamp.call("lamp.light", level=61)
    lamp.call("lamp.light", level=5, colours=[3, 4])
    with pytest.raises(Rejected, match=r"colours\[2\] must be a finite number"):
        lamp.call("lamp.light", level=6, colours=[0, float("inf")])
    assert (lamp.read("lamp.light.level"), lamp.read("lamp.light.colours")) == (5, [3, 4])
    lamp.write("lamp.lit", True)
    lamp.do("lamp.light", level=7, timeout=0.1)
    assert (lamp.read("lamp.state"), lamp.read("lamp.light.colours")) == ("READY", [1, 2])


def test_a_time_out_is_a_fault_that_names_its_state(lamp):
    with pytest.raises(Failed, match="arc spent over 2 s in STRIKING"):
        lamp.do("lamp.light", level=5)
    assert lamp.now == pytest.approx(2.02, abs=0.02)
    lamp.do("lamp.reset")
    assert (lamp.read("lamp.state"), lamp.read("lamp.arc"), lamp.alarms) == ("OFF", "OFF", [])


def test_a_warning_follows_its_condition_and_a_fault_stays(lamp):
    lamp.write("lamp.heat", 450)
    lamp.run(0.4)
    assert (lamp.read("lamp.health"), lamp.alarms) == ("WARNING", ["lamp.warm: it is warm"])
    lamp.run(0.2)
    with pytest.raises(Failed, match="the cause has not gone: it is too hot"):
        lamp.do("lamp.reset")
    lamp.write("lamp.heat", 0)
    assert (lamp.read("lamp.state"), lamp.alarms) == ("FAULT", ["lamp.hot: it is too hot"])
    lamp.do("lamp.reset")
    assert (lamp.read("lamp.health"), lamp.read("lamp.hot.count")) == ("GOOD", 1)


def test_a_diagram_shows_guards_time_outs_and_calls(lamp_project):
    drawn = diagram.diagrams(lamp_project.catalogue, ["Lamp"])["Lamp_arc.mmd"]
    for edge in ("STRIKING --> ON: lit", "STRIKING --> OFF: after 2 s", "call --> STRIKING: light()"):
        assert edge in drawn
