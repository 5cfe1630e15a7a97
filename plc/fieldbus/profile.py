"""Register maps. A profile file says where a Modbus device keeps each input and output."""

from __future__ import annotations

import struct
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Literal, Self

import pydantic

from plc.fieldbus.cyclic import STRUCT_CODES
from plc.files import variants, yamlfile
from plc.files.diagnostics import CheckError, suggest
from plc.files.yamlfile import Document, Entry, Name, Placed, Table, Text

SHIPPED = Path(__file__).parent / "profiles"

Word = Annotated[int, pydantic.Field(ge=0, le=0xFFFF)]


class Register(Entry):
    """A value is its raw number times `scale`; with `bit`, it is that bit of the register."""

    address: Word = 0
    constant: float | None = pydantic.Field(None, description="An input that the device has no register for")
    unused: bool = pydantic.Field(False, description="An output that the device has no register for")
    type: Literal["int16", "uint16", "int32", "uint32", "int64", "float32", "float64"] = "uint16"
    bit: int | None = pydantic.Field(None, ge=0, le=15)
    inverted: bool = pydantic.Field(False, description="The bit is 0 for true")
    scale: float = 1
    always_set: Word = pydantic.Field(0, description="Bits that are 1 in whatever is written")
    description: str = ""

    @pydantic.model_validator(mode="after")
    def _consistent(self) -> Self:
        if ("address" in self.model_fields_set) + (self.constant is not None) + self.unused != 1:
            raise ValueError("give one of address, constant and unused")
        if self.scale == 0:
            raise ValueError("the scale cannot be 0")
        if (self.bit is not None or self.always_set) and self.words > 1:
            raise ValueError("a bit belongs to one 16-bit register")
        if self.address + self.words > 0x10000:
            raise ValueError("it ends beyond the last address")
        return self

    @property
    def on_device(self) -> bool:
        return self.constant is None and not self.unused

    @property
    def code(self) -> str:
        """Its type, as `struct` knows it."""
        return STRUCT_CODES[self.type]

    @property
    def words(self) -> int:
        return struct.calcsize(">" + self.code) // 2


class SetupWrite(Entry):
    address: Word
    value: Word
    description: str = ""


class Profile(Document):
    description: str
    extends: Placed | None = pydantic.Field(None, description="A profile that this one adds to")
    word_order: Literal["high_first", "low_first"] = "high_first"
    read_function: Literal[3, 4] = 3
    read_write: bool = pydantic.Field(False, description="The device has function 23")
    setup: list[SetupWrite] = pydantic.Field([], description="Written in order, whenever it is set up")
    inputs: dict[Name, Register] = {}
    outputs: dict[Name, Register] = {}


def load_profile(name: Text, folder: Path) -> Profile:
    """A file below `folder`, or else a shipped profile by name. Raises `CheckError`."""
    inheritance = variants.Inheritance(
        find=lambda base: _find(base, variants.home(base)),
        whole=(("inputs",), ("outputs",)),
        keyed={("setup",): _address_of},
    )
    profile = yamlfile.validate(variants.read(_find(name, folder), inheritance)[0], Profile)
    _check_directions(profile)
    _check_overlaps({name: register for name, register in profile.outputs.items() if register.on_device})
    return profile


def _find(name: Text, folder: Path) -> Path:
    for path in (folder / name, SHIPPED / f"{name}.yaml"):
        if path.is_file():
            return path
    known = [*(p.stem for p in SHIPPED.glob("*.yaml")), *(p.name for p in folder.glob("*.yaml"))]
    raise CheckError.single(name.at, "unknown-name", f"there is no profile '{name}'{suggest(name, known)}")


def _address_of(write: object) -> int | None:
    """What is no mapping has none, and is reported when the whole profile is validated."""
    return yamlfile.validate(write, SetupWrite).address if isinstance(write, Table) else None


def _check_directions(profile: Profile) -> None:
    for name, register in profile.inputs.items():
        if register.unused or register.always_set:
            raise CheckError.single(name.at, "bad-value", "only an output has unused or always_set")
    for name, register in profile.outputs.items():
        if register.constant is not None:
            raise CheckError.single(name.at, "bad-value", "only an input has a constant; write it in setup")


def _check_overlaps(registers: Mapping[Text, Register]) -> None:
    owners: dict[int, str] = {}
    for name, register in registers.items():
        for bit in range(16 * register.words) if register.bit is None else [register.bit]:
            if (owner := owners.setdefault(16 * register.address + bit, name)) != name:
                raise CheckError.single(name.at, "bad-value", f"'{name}' overlaps '{owner}'")
