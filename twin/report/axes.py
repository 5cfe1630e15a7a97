"""What a plant alone tells of each driven axis. It is read from the integrator's tables, so it holds for
any kind of transmission, and describes exactly what is simulated."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from twin.devices.cia402 import Cia402Drive, Cia402Spec
from twin.mechanics import kernel
from twin.mechanics.bodies import Body
from twin.mechanics.motor import Motor
from twin.mechanics.rim_drives import RimDrive
from twin.mechanics.sensors import Encoder
from twin.mechanics.system import Record, System
from twin.mechanics.transmissions import DriveTrain
from twin.part import Condition, Part
from twin.report.calculation import Array, Bars, Calculation, NotGiven, Plot, margin, result
from twin.units import DEGREE

RING_PERIODS, SAMPLES_A_PERIOD = 20, 8
SETTINGS = 19  # of each condition, over its range
LONGEST_RING = 2_000_000  # steps


@dataclasses.dataclass(frozen=True)
class Drive:
    """A motor, and the couplings from the axis back to it."""

    motor: Motor
    couplings: list[Record]

    def stages(self) -> Iterator[tuple[Record, float, float]]:
        """Each coupling, with how far its spring and its driver move for one unit of the axis."""
        moved = 1.0
        for coupling in self.couplings:
            spring = moved * coupling["driven_ratio"]
            moved = spring / coupling["driver_ratio"]
            yield coupling, abs(spring), abs(moved)

    @property
    def ratio(self) -> float:
        return [1.0, *(moved for _, _, moved in self.stages())][-1]

    @property
    def is_rigid(self) -> bool:
        """One that goes through a magnetic clutch only preloads the axis."""
        return not any(coupling["magnetic_peak"] for coupling in self.couplings)


class Axis(Calculation):
    """A body at the end of one or more drives."""

    def __init__(self, body: Body[Any], drives: list[Drive], parts: list[Part[Any]], load: float) -> None:
        super().__init__(slides=body.UNIT != DEGREE)
        self._body, self._parts, self._load = body, parts, load
        self._drives = [drive for drive in drives if drive.is_rigid] or drives
        self._main = self._drives[0]
        self._bodies = body.system.tables[0]
        self._couplings = list({_ends(c): c for drive in self._drives for c in drive.couplings}.values())
        self._moved = {body.index: 1.0} | {
            int(coupling["driver"]): moved for drive in self._drives for coupling, _, moved in drive.stages()
        }
        self._motors = {drive.motor.index for drive in self._drives}
        self._free = [index for index in self._moved if index not in self._motors]

    def _amplifiers(self) -> list[Cia402Spec]:
        drives = [part for part in self._parts if isinstance(part, Cia402Drive)]
        return [d.spec for d in drives if d.scope.part(d.spec.motor, Motor) is self._main.motor]

    @result("", "Reduction")
    def reduction(self) -> float:
        if self.slides:
            raise NotGiven("body that turns")
        return self._main.ratio

    @result("deg|mm", "Travel for a turn of the motor")
    def travel_per_turn(self) -> float:
        return math.tau / self._main.ratio

    @result("deg/s|mm/s", "Speed at the gearhead's rating")
    def rated_speed(self) -> float:
        speeds = [
            part.spec.gearhead.rated_speed / self._moved[int(part.record["driver"])]
            for part in self._parts
            if isinstance(part, DriveTrain | RimDrive) and part.spec.gearhead.rated_speed
            if int(part.record["driver"]) in self._moved
        ]
        return _least(speeds, "rated speed")

    @result("deg|mm", "Travel between the stops")
    def travel(self) -> float:
        return float(self._body.record["high"] - self._body.record["low"])

    @result("s", "Time for that travel, at that speed")
    def travel_time(self) -> float:
        return self.travel / self.rated_speed

    @result("arcsec|um", "One count of its finest encoder")
    def resolution(self) -> float:
        encoders = [p for p in self._parts if isinstance(p, Encoder) and p.body.index in self._moved]
        counts = [encoder.count_size() / self._moved[encoder.body.index] for encoder in encoders]
        at_motor = [self.travel_per_turn / drive.counts_per_turn for drive in self._amplifiers()]
        return _least(counts or at_motor, "encoder")

    @result("arcsec|um", "Backlash of a drive")
    def backlash(self) -> float:
        return sum(2 * float(c["half_backlash"]) / spring for c, spring, _ in self._main.stages())

    @result("N*m|N", "Greatest steady load, in any conditions")
    def load(self) -> float:
        return self._load

    def _friction(self) -> float:
        spec = self._body.spec
        return float(spec.friction + (spec.drag.size if spec.drag else 0))

    def _forces(self) -> list[float]:
        """From the axis back to a motor, what each body must be given. The drives share it equally."""
        forces = [(self.load + self._friction()) / len(self._drives)]
        for coupling in self._main.couplings:
            driver = self._bodies[coupling["driver"]]
            carried = forces[-1] * abs(coupling["driver_ratio"] / coupling["driven_ratio"])
            forces.append(carried * (1 + driver["driving_loss"]) + driver["friction"])
        return forces

    @result("N*m", "Torque of each motor, against load and friction")
    def motor_torque(self) -> float:
        return self._forces()[-1]

    @result("A", "Current for that torque")
    def motor_current(self) -> float:
        return self.motor_torque / self._main.motor.spec.torque_constant

    @margin("Peak torque of the motor's drive over that torque")
    def motor_margin(self) -> float:
        return _least([drive.peak_torque for drive in self._amplifiers()], "peak torque") / self.motor_torque

    @margin("Force that slips a drive over force carried")
    def slip_margin(self) -> float:
        carried = zip(self._main.couplings, self._forces(), strict=False)
        return _least([c["slip_force"] * abs(c["driven_ratio"]) / f for c, f in carried if f], "load")

    @result("", "Inertia of the load over that of the motors")
    def inertia_ratio(self) -> float:
        referred = {index: self._bodies[index]["inertia"] * moved**2 for index, moved in self._moved.items()}
        return float(sum(referred[i] for i in self._free) / sum(referred[i] for i in self._motors))

    def _stiffness_matrix(self) -> Any:
        """Of the free bodies, the axis first."""
        if not self._free:
            raise NotGiven("transmission")
        matrix = np.zeros((len(self._bodies),) * 2)
        for c in self._couplings:
            stretch = np.zeros(len(self._bodies))
            stretch[list(_ends(c))] = c["driver_ratio"], -c["driven_ratio"]
            matrix += (c["stiffness"] or c["magnetic_peak"] * c["magnetic_wavenumber"]) * np.outer(
                stretch, stretch
            )
        return matrix[np.ix_(self._free, self._free)]

    @result("N*m/rad|N/um", "Stiffness, with motors locked and no backlash")
    def stiffness(self) -> float:
        return float(1 / np.linalg.inv(self._stiffness_matrix())[0, 0])

    @result("Hz", "First mode, with motors locked and no backlash")
    def first_mode(self) -> float:
        scale = self._bodies["inertia"][self._free] ** -0.5
        return math.sqrt(np.linalg.eigvalsh(self._stiffness_matrix() * np.outer(scale, scale))[0]) / math.tau

    @result("rad/s", "That mode as an angular frequency")
    def angular_frequency(self) -> float:
        return self.first_mode * math.tau

    def plots(self) -> Iterator[Plot]:
        ideal = 1 / (len(self._drives) * self._main.ratio)
        shares = {"Load": self.load * ideal, "Friction of the axis": self._friction() * ideal}
        shares["Losses of the drive"] = max(0, self.motor_torque - sum(shares.values()))
        if self.motor_torque:
            yield Bars("Torque of each motor", "N*m", shares)

    def simulated(self) -> dict[str, float]:
        """Results that a copy of the twin gives when it is struck and left to ring."""
        step = self._body.system.step
        stride = max(1, int(1 / (self.first_mode * SAMPLES_A_PERIOD * step))) if self._free else math.inf
        if stride * RING_PERIODS * SAMPLES_A_PERIOD > LONGEST_RING:
            return {}
        _, couplings, motors, loads = self._body.system.tables
        bodies, couplings = np.zeros_like(self._bodies), np.array(self._couplings, couplings.dtype)
        bodies["inertia"], bodies["low"], bodies["high"] = self._bodies["inertia"], -math.inf, math.inf
        bodies["jammed"] = [index not in self._free for index in range(len(bodies))]
        bodies["velocity"][self._free] = [1e-6 * self._moved[index] for index in self._free]
        couplings["offset"] = couplings["half_backlash"] = couplings["damping"] = 0
        trace = np.empty(RING_PERIODS * SAMPLES_A_PERIOD)
        for n in range(len(trace)):
            kernel.integrate(bodies, couplings, motors[:0], loads[:0], step, int(stride))
            trace[n] = bodies["position"][self._body.index]
        padded = 256 * len(trace)
        peak = np.argmax(np.abs(np.fft.rfft(trace * np.hanning(len(trace)), padded)))
        frequency = float(peak / (padded * stride * step))
        return {"first_mode": frequency, "angular_frequency": frequency * math.tau}


def _ends(coupling: Record) -> tuple[int, int]:
    return int(coupling["driver"]), int(coupling["driven"])


def _least(values: list[float], needs: str) -> float:
    if not values:
        raise NotGiven(needs)
    return float(min(values))


def _greatest_loads(system: System, conditions: Iterable[Condition]) -> Array:
    """On each body: the sum of its loads, each at its worst position and its worst setting of a condition."""
    bodies, _, _, loads = system.tables
    others = bodies[loads["other"]]
    ends = np.array(
        [np.where(np.isfinite(others[end]), others[end], others["position"]) for end in ("low", "high")]
    )

    def sizes() -> Array:
        return np.array(np.abs(loads["scale"] * (loads["constant"] + loads["slope"] * ends)).max(axis=0))

    worst = sizes()
    for condition in conditions:
        for value in (*np.linspace(*condition.bounds, SETTINGS), condition.value):
            condition.set(float(value))
            worst = np.maximum(worst, sizes())
    return np.bincount(loads["body"], worst, len(bodies)).astype(float)


def find_axes(parts: Mapping[str, Part[Any]], conditions: Iterable[Condition]) -> dict[str, Axis]:
    """By the names of their bodies. A coupling between two axes, such as a buffer, is part of no drive."""
    bodies = {part.index: (name, part) for name, part in parts.items() if isinstance(part, Body)}
    if not bodies:
        return {}
    system = next(iter(bodies.values()))[1].system
    reached = {i: [Drive(body, [])] for i, (_, body) in bodies.items() if isinstance(body, Motor)}
    front, drivers = dict(reached), set()
    while front:
        beyond: dict[int, list[Drive]] = {}
        for index, drives in front.items():
            for coupling in system.tables[1]:
                driver, driven = _ends(coupling)
                if driver == index and driven not in reached:
                    drivers.add(driver)
                    beyond.setdefault(driven, []).extend(
                        Drive(d.motor, [coupling, *d.couplings]) for d in drives
                    )
        reached |= beyond
        front = beyond
    loads = _greatest_loads(system, conditions)
    return {
        name: Axis(body, reached[index], list(parts.values()), loads[index])
        for index, (name, body) in bodies.items()
        if index in reached and index not in drivers
    }
