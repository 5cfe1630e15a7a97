"""The process image: every device's status and inputs as one string of bytes, and its outputs as another."""

from __future__ import annotations

import itertools
import math
import struct
from collections.abc import Callable, Iterable, Sequence

from plc.compiler import values
from plc.compiler.types import DataType, Kind
from plc.diagnostics import InputError
from plc.fieldbus import Driver
from plc.project import Project
from plc.runtime.memory import Memory, Place

_ZEROS = itertools.repeat(0)


class _Codec:
    """The fields of a structure, packed as they lie in the arena."""

    def __init__(self, place: Place | None) -> None:
        fields = list(place.children()) if place else []
        self.span = place.span if place else slice(0, 0)
        self.names = [field.name for field in fields]
        self.fitters = [_fitter(field.type) for field in fields]
        layout, end = "=", self.span.start
        for field in fields:
            if not field.type.is_scalar:
                raise InputError(f"{field.path}: an input or output is one number or one BOOL")
            layout += f"{field.offset - end}x{values.struct_code(field.type)}"
            end = field.span.stop
        self.struct = struct.Struct(f"{layout}{self.span.stop - end}x")

    def pack(self, given: Sequence[float]) -> bytes:
        try:
            return self.struct.pack(*given)
        except (struct.error, OverflowError):
            return self.struct.pack(*(fit(value) for fit, value in zip(self.fitters, given, strict=True)))


def _fitter(type: DataType) -> Callable[[float], float]:
    if type.kind is Kind.REAL:
        return values.single if type.size == 4 else float
    return lambda value: type.wrap(round(value)) if math.isfinite(value) else 0


class ProcessImage:
    """The scan uses `latch` and `outputs`. One set of drivers uses `gather` and `scatter`."""

    def __init__(self, project: Project) -> None:
        root = Place.of_globals(project.program.globals)
        self._devices = []
        for device in (device for link in project.links for device in link.devices):
            parts = {part.name: part for part in root.find(device.path).children()}
            self._devices.append([_Codec(parts.get(name)) for name in ("link", "inputs", "outputs")])
        self._input_spans, self.input_size = _laid_out(c for device in self._devices for c in device[:2])
        self._output_spans, self.output_size = _laid_out(device[2] for device in self._devices)
        self.safe_outputs = bytes(self.output_size)
        self._statuses: list[tuple[int, ...]] = [()] * len(self._devices)
        self._packed, self._scattered = [b""] * len(self._devices), b""

    def latch(self, inputs: bytes, arena: bytearray) -> None:
        for in_arena, in_image in self._input_spans:
            arena[in_arena] = inputs[in_image]

    def outputs(self, arena: Memory) -> bytes:
        return b"".join([arena[in_arena] for in_arena, _ in self._output_spans])

    def gather(self, drivers: Sequence[Driver]) -> bytes:
        """The inputs of the drivers of all links, which are given in the project's order."""
        for n, d in enumerate(drivers):
            status = d.valid, d.sequence, d.setups, d.errors, d.sample_time, d.round_trip
            if status != self._statuses[n]:  # else there is no new sample either
                link, inputs, _ = self._devices[n]
                self._statuses[n] = status
                self._packed[n] = link.pack(status) + inputs.pack(
                    tuple(map(d.inputs.get, inputs.names, _ZEROS))
                )
        return b"".join(self._packed)

    def scatter(self, outputs: bytes, drivers: Sequence[Driver]) -> None:
        before, self._scattered = self._scattered, outputs
        for driver, (_, _, codec), (_, span) in zip(drivers, self._devices, self._output_spans, strict=True):
            if (data := outputs[span]) != before[span]:
                driver.outputs.update(zip(codec.names, codec.struct.unpack(data), strict=True))


def _laid_out(codecs: Iterable[_Codec]) -> tuple[list[tuple[slice, slice]], int]:
    """Each one's span in the arena and in the image, and the size of the image."""
    spans, end = [], 0
    for codec in codecs:
        spans.append((codec.span, slice(end, end + codec.struct.size)))
        end += codec.struct.size
    return spans, end
