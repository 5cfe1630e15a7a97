"""The process image: every device's status and inputs as one string of bytes, and its outputs as another."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable, Iterable, Sequence

from plc import unrolled
from plc.compiler import values
from plc.compiler.types import DataType, Kind
from plc.fieldbus import Driver
from plc.files.diagnostics import InputError
from plc.project import Project
from plc.runtime.memory import Memory, Place

_STATUS = ("valid", "sequence", "setups", "errors", "sample_time", "round_trip")  # of a driver


class _Codec:
    """The fields of a structure, packed as they lie in the arena."""

    def __init__(self, place: Place | None) -> None:
        fields = list(place.children()) if place else []
        self.span = place.span if place else slice(0, 0)
        self.names = [field.name for field in fields]
        self.fitters = [_fitter(field.type) for field in fields]
        self.layout, end = "", self.span.start
        for field in fields:
            if not field.type.is_scalar:
                raise InputError(f"{field.path}: an input or output is one number or one BOOL")
            self.layout += f"{field.offset - end}x{values.struct_code(field.type)}"
            end = field.span.stop
        self.layout += f"{self.span.stop - end}x"


def _packer(link: _Codec, inputs: _Codec) -> Callable[[Driver], bytes]:
    """Of a driver's status and inputs. A number that does not fit its variable rolls over."""
    pack, fitters = struct.Struct(f"={link.layout}{inputs.layout}").pack, link.fitters + inputs.fitters

    def fit(driver: Driver) -> bytes:
        given = [getattr(driver, name) for name in _STATUS] + [driver.inputs.get(n, 0) for n in inputs.names]
        return pack(*(fit(value) for fit, value in zip(fitters, given, strict=True)))

    fields = [f"driver.{name}" for name in _STATUS] + [unrolled.item("inputs", n) for n in inputs.names]
    return unrolled.function(
        "driver",
        [
            "inputs = driver.inputs",
            f"try: return pack({', '.join(fields)})",
            "except misfits: return fit(driver)",
        ],
        pack=pack,
        fit=fit,
        misfits=(KeyError, struct.error, OverflowError),
    )


def _unpacker(outputs: _Codec) -> Callable[[bytes, dict[str, float]], None]:
    fields = ", ".join(unrolled.item("outputs", name) for name in outputs.names)
    unpack = struct.Struct(f"={outputs.layout}").unpack
    return unrolled.function("data, outputs", [f"[{fields}] = unpack(data)"], unpack=unpack)


def _fitter(type: DataType) -> Callable[[float], float]:
    if type.kind is Kind.REAL:
        return values.single if type.size == 4 else float
    return lambda value: type.wrap(round(value)) if math.isfinite(value) else 0


class ProcessImage:
    """The scan uses `latch` and `outputs`. One set of drivers uses `gather` and `scatter`."""

    def __init__(self, project: Project) -> None:
        root = Place.of_globals(project.program.globals)
        self._input_spans, self._output_spans, self._packers, self._unpackers = [], [], [], []
        for device in (device for link in project.links for device in link.devices):
            parts = {part.name: part for part in root.find(device.path).children()}
            status, inputs, outputs = (_Codec(parts.get(name)) for name in ("link", "inputs", "outputs"))
            self._input_spans += [status.span, inputs.span]
            self._output_spans.append(outputs.span)
            self._packers.append(_packer(status, inputs))
            self._unpackers.append(_unpacker(outputs))
        self._inputs, self._outputs = _splitter(self._input_spans), _splitter(self._output_spans)
        self.input_size, self.output_size = self._inputs.size, self._outputs.size
        self.safe_outputs = bytes(self.output_size)
        self._scattered: Sequence[bytes] = [b""] * len(self._packers)

    def latch(self, inputs: bytes, arena: bytearray) -> None:
        view, spans = memoryview(arena), self._input_spans
        for n, part in enumerate(self._inputs.unpack(inputs)):
            view[spans[n]] = part

    def outputs(self, arena: Memory) -> bytes:
        return b"".join([arena[span] for span in self._output_spans])

    def gather(self, drivers: Sequence[Driver]) -> bytes:
        """The inputs of the drivers of all links, which are given in the project's order."""
        return b"".join([pack(drivers[n]) for n, pack in enumerate(self._packers)])

    def scatter(self, outputs: bytes, drivers: Sequence[Driver]) -> None:
        before, self._scattered = self._scattered, self._outputs.unpack(outputs)
        for n, part in enumerate(self._scattered):
            if part != before[n]:
                self._unpackers[n](part, drivers[n].outputs)


def _splitter(spans: Iterable[slice]) -> struct.Struct:
    """Cuts an image into the parts that lie at these spans of the arena."""
    return struct.Struct("".join(f"{span.stop - span.start}s" for span in spans))
