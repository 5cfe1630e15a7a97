"""The model's state machines as `transitions` machines, and as Mermaid diagrams drawn by it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from transitions.extensions import GraphMachine

from plc.model import schema
from plc.model.catalogue import Catalogue


def edges(machine: schema.Machine) -> Iterator[tuple[str, str, str]]:
    """Each transition's guard, source and destination, in the order in which they are tried."""
    for name, state in machine.states.items():
        for transition in (*machine.always, *state.transitions):
            yield str(transition.when), str(name), str(transition.to)
        if state.next:
            yield "done", str(name), str(state.next)
        if state.timeout:
            yield f"after {state.timeout:g} s", str(name), str(next(iter(machine.states)))


def diagrams(catalogue: Catalogue, components: Iterable[str]) -> dict[str, str]:
    """The text of each machine of these components, by the name of its file."""
    drawn = {}
    for component in sorted(components):
        methods = [method for _, c in catalogue.lineage(component) for method in c.methods.items()]
        for name, (_, machine) in catalogue.machines(component).items():
            ways = [list(edge) for edge in edges(machine) if edge[1] != edge[2]]
            ways += [[f"{n}()", "call", str(m.enters[name])] for n, m in methods if name in m.enters]  # type: ignore[index]
            states = [*map(str, machine.states), *(["call"] if any(way[1] == "call" for way in ways) else [])]
            graph = GraphMachine(
                states=states,
                initial=states[0],
                transitions=ways,
                auto_transitions=False,
                title=f"{component}.{name}",
                graph_engine="mermaid",
            )
            drawn[f"{component}_{name}.mmd"] = graph.get_graph().draw(None) + "\n"
    return drawn
