"""The sections that a plant has with no report file."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from twin.devices.heater import Heater
from twin.mechanics.hexapod import Leg, LegSpec, Platform
from twin.mechanics.thermal import ThermalNode
from twin.part import Condition, Part
from twin.report.axes import find_axes
from twin.report.calculation import Calculation
from twin.report.sizing.heat import HeatedNode
from twin.report.sizing.hexapod import HexapodLoads


def survey(parts: Mapping[str, Part[Any]], conditions: Iterable[Condition]) -> dict[str, Calculation]:
    """By the name of the part that each is about. Of a platform's legs, the most loaded stands for all."""
    axes = find_axes(parts, conditions)
    found: dict[str, Calculation] = dict(axes)
    for name, part in parts.items():
        if isinstance(part, Platform):
            legs = [part.scope.part(leg, Leg) for leg in part.spec.legs]
            names = [each for each in axes if parts[each] in legs]
            found = {each: calculation for each, calculation in found.items() if each not in names}
            found[name] = _platform(part, [leg.spec for leg in legs])
            found[f"{name}.worst_leg"] = max((axes[each] for each in names), key=lambda axis: axis.load)
        elif isinstance(part, ThermalNode):
            found[name] = _node(part, parts.values())
    return found


def _platform(platform: Platform, legs: list[LegSpec]) -> HexapodLoads:
    return HexapodLoads(
        mobile=np.array([leg.mobile for leg in legs]),
        fixed=np.array([leg.fixed for leg in legs]),
        weight=platform.spec.weight,
        centre_of_gravity=np.array(platform.spec.centre_of_gravity),
    )


def _node(node: ThermalNode, parts: Iterable[Part[Any]]) -> HeatedNode:
    """Radiation is taken as a conductance at the node's starting temperature."""
    links = [link for link in node.network.links if node.mass in link[:2]]
    conductance = sum(linear + 4 * radiation * node.spec.start**3 for _, _, linear, radiation in links)
    heaters = [p for p in parts if isinstance(p, Heater) and p.scope.part(p.spec.on, ThermalNode) is node]
    power = node.spec.dissipation + sum(heater.spec.power for heater in heaters)
    given = {"capacity": node.spec.capacity, "conductance": conductance, "power": power}
    return HeatedNode(False, **{name: value for name, value in given.items() if value > 0})
