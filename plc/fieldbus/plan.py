"""A link as a project declares it, and the drivers that follow from that."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection
from pathlib import Path
from typing import Literal, Self

import pydantic

from plc.diagnostics import CheckError, Location, suggest
from plc.fieldbus import faulhaber
from plc.fieldbus.driver import Driver
from plc.fieldbus.link import Link
from plc.fieldbus.modbus import ModbusDriver, TcpFraming
from plc.fieldbus.profile import Profile, load_profile
from plc.yamlfile import Entry, Placed


class Address(Entry):
    """Where a link leads: a host and a TCP port, or the path of a serial port."""

    host: str = "127.0.0.1"
    port: int | str
    baud: int = pydantic.Field(115_200, ge=50, le=4_000_000)

    @pydantic.model_validator(mode="after")
    def _port_exists(self) -> Self:
        if isinstance(self.port, int) and not 0 < self.port <= 0xFFFF:
            raise ValueError("a TCP port is from 1 to 65535")
        return self

    def __str__(self) -> str:
        return self.port if isinstance(self.port, str) else f"{self.host}:{self.port}"


class DeviceSpec(Entry):
    unit: int = pydantic.Field(1, ge=0, le=255, description="Its Modbus address")
    profile: Placed | None = pydantic.Field(None, description="A file beside the project, or a shipped name")


class LinkSpec(Address):
    protocol: Literal["faulhaber", "modbus_tcp"]
    devices: dict[Placed, DeviceSpec] = pydantic.Field(min_length=1, description="By path below the root")


@dataclasses.dataclass(frozen=True)
class DevicePlan:
    path: str
    at: Location
    unit: int
    profile: Profile | None
    inputs: Collection[str]
    outputs: Collection[str]

    def check_against(self, inputs: Collection[str], outputs: Collection[str]) -> None:
        """Raises `CheckError` unless the driver has the inputs that the model reads, and the same outputs."""
        for names, known, complaint in (
            (inputs, self.inputs, "the driver has no input"),
            (outputs, self.outputs, "the driver has no output"),
            (self.outputs, outputs, "the model has no output"),
        ):
            for name in names:
                if name not in known:
                    message = f"{self.path}: {complaint} '{name}'{suggest(name, known)}"
                    raise CheckError.single(self.at, "unknown-name", message)


@dataclasses.dataclass(frozen=True)
class LinkPlan:
    name: str
    protocol: str
    address: Address
    devices: list[DevicePlan]

    def at_address(self, address: Address) -> LinkPlan:
        """The same link, led elsewhere. Raises `CheckError` if that is the wrong kind of port."""
        over_tcp = self.protocol == "modbus_tcp"
        if isinstance(address.port, int) != over_tcp:
            wanted = "a TCP port's number" if over_tcp else "the path of a serial port"
            raise CheckError.single(address.at("port"), "bad-value", f"{self.protocol} needs {wanted}")
        given = {key: getattr(address, key) for key in address.model_fields_set & Address.model_fields.keys()}
        return dataclasses.replace(self, address=self.address.model_copy(update=given))

    def build(self) -> Link:
        framing = TcpFraming()
        drivers: list[Driver] = [
            ModbusDriver(d.path, d.unit, d.profile, framing)
            if d.profile
            else faulhaber.FaulhaberDriver(d.path)
            for d in self.devices
        ]
        return Link(self.name, drivers)


def plan_link(root: str, name: str, spec: LinkSpec, folder: Path) -> LinkPlan:
    """Raises `CheckError`."""
    devices: list[DevicePlan] = []
    for part, device in spec.devices.items():
        path = f"{root}.{part}"
        if spec.protocol == "faulhaber":
            if devices or device.profile:
                raise CheckError.single(
                    part.at, "bad-value", "a Faulhaber line has one drive, and no profile"
                )
            devices.append(DevicePlan(path, part.at, 0, None, faulhaber.INPUTS, faulhaber.OUTPUTS))
            continue
        if device.profile is None:
            raise CheckError.single(part.at, "missing-key", "'profile' is missing")
        if any(other.unit == device.unit for other in devices):
            raise CheckError.single(
                part.at, "duplicate-name", f"two devices on this link are unit {device.unit}"
            )
        profile = load_profile(device.profile, folder)
        devices.append(DevicePlan(path, part.at, device.unit, profile, profile.inputs, profile.outputs))
    return LinkPlan(f"{root}.{name}", spec.protocol, spec, devices).at_address(spec)
