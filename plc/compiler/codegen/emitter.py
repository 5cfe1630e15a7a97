"""Builds the text of LLVM IR: `Module` holds what is shared, and `Function` the instructions."""

from __future__ import annotations

import contextlib
import struct
from collections.abc import Iterator
from typing import NamedTuple

from plc.compiler import executable, pointers, types
from plc.compiler.executable import CallSite, FaultSite, Site
from plc.compiler.typed import Routine
from plc.compiler.types import DataType, Kind, Record
from plc.compiler.values import Raw
from plc.files.diagnostics import Location

_DEAR = 1_000  # operations: an alternative that costs more pays for itself, when it is taken

_COPIED_BY_WORDS = 24  # bytes


class Text(NamedTuple):
    """A string while it is worked on: where its characters are, and how many."""

    start: str
    length: str


def ir_type(type: DataType) -> str:
    """A scalar's type in a register. BOOL is one bit there, and a byte in memory."""
    if type.kind is Kind.REAL:
        return "float" if type.size == 4 else "double"
    return "i1" if type.kind is Kind.BOOL else f"i{type.bits}"


def ir_constant(type: DataType, value: Raw) -> str:
    if type.kind is Kind.REAL:
        return "0x" + struct.pack(">d", value).hex()
    return str(int(value))


class Module:
    def __init__(
        self, globals: Record, coverage: bool, supervision: executable.Supervision | None = None
    ) -> None:
        self.supervision = supervision
        self.framework = frozenset(supervision.framework if supervision else ())
        self.coverage = coverage
        self.heap = globals.find(pointers.HEAP)
        # IR that defines the {external} functions, if Python does not. Such code is Nasmyth's own: it has no
        # watchdog, and its VAR_IN_OUTs are taken to be connected.
        self.linked = ""
        self.probes: dict[tuple[Location, int | None], executable.Probe] = {}
        self.sites: list[Site] = []
        self.blocks: list[Record] = []
        self.symbols: dict[Routine, str] = {}
        self.frames: dict[Routine, int] = {}
        self.costs: dict[Routine, int] = {}
        self.arena_size = executable.GLOBALS + globals.size
        self.definitions: list[str] = []
        self.declarations: dict[str, str] = {}
        self._data: dict[bytes, str] = {}
        self.notes = self.reserve(16) if supervision else 0

    def reserve(self, size: int) -> int:
        """The offset of new scratch space in the arena."""
        offset = types.align(self.arena_size, 8)
        self.arena_size = offset + size
        return offset

    def site(self, site: Site) -> int:
        self.sites.append(site)
        return len(self.sites) - 1

    def data(self, content: bytes) -> str:
        if content not in self._data:
            self._data[content] = name = f"@data.{len(self._data)}"
            escaped = "\\" + content.hex("\\") if content else ""
            self.definitions.append(f'{name} = private constant [{len(content)} x i8] c"{escaped}", align 8')
        return self._data[content]


class Function:
    """The body of one function. `%arena` is the arena's address, and `%failed` the way out after a fault."""

    def __init__(self, module: Module) -> None:
        self.module = module
        self.cost = 0  # a rough count of the operations on the way here, for the watchdog
        self.loop: Location | None = None  # the innermost, which takes the blame for the watchdog
        self.failed = "failed"  # where a fault leads
        self.slots: list[str] = []
        self.lines: list[str] = []
        self._names = 0

    def name(self, prefix: str) -> str:
        self._names += 1
        return f"{prefix}{self._names}"

    def do(self, instruction: str) -> None:
        self.lines.append(f"  {instruction}")

    def let(self, instruction: str) -> str:
        result = self.name("%v")
        self.lines.append(f"  {result} = {instruction}")
        self.cost += 1
        return result

    def slot(self, type: str) -> str:
        """Room on the stack, which LLVM turns into a register."""
        slot = self.name("%s")
        self.slots.append(f"  {slot} = alloca {type}")
        return slot

    def label(self) -> str:
        return self.name("b")

    def start(self, label: str) -> None:
        self.lines.append(f"{label}:")

    def jump(self, label: str, then: str | None = None) -> None:
        """Go to `label`, and carry on writing at `then`."""
        self.do(f"br label %{label}")
        self.start(then or label)

    def branch(self, condition: str, if_true: str, if_false: str, then: str | None = None) -> None:
        self.do(f"br i1 {condition}, label %{if_true}, label %{if_false}")
        self.start(then or if_true)

    def select(self, condition: str, type: str, if_true: str, if_false: str) -> str:
        return self.let(f"select i1 {condition}, {type} {if_true}, {type} {if_false}")

    def call(self, result: str, name: str, *arguments: str) -> str:
        """Call an intrinsic or a C library function. Each argument is a type and a value."""
        signature = ", ".join(argument.split()[0] for argument in arguments)
        self.module.declarations[name] = f"declare {result} @{name}({signature})"
        instruction = f"call {result} @{name}({', '.join(arguments)})"
        if result != "void":
            return self.let(instruction)
        self.do(instruction)
        return ""

    # Memory

    def offset(self, address: str, distance: int | str) -> str:
        return self.let(f"getelementptr inbounds i8, ptr {address}, i64 {distance}") if distance else address

    def arena(self, offset: int | str) -> str:
        return self.offset("%arena", offset)

    def offset_of(self, address: str) -> str:
        here, arena = (self.let(f"ptrtoint ptr {pointer} to i64") for pointer in (address, "%arena"))
        return self.let(f"sub i64 {here}, {arena}")

    def scratch(self, type: DataType) -> str:
        return self.arena(self.module.reserve(type.size))

    def load(self, type: DataType, address: str) -> str:
        if type.kind is Kind.BOOL:
            return self.let(f"icmp ne i8 {self.let(f'load i8, ptr {address}')}, 0")
        return self.let(f"load {ir_type(type)}, ptr {address}, align 1")

    def store(self, type: DataType, address: str, value: str) -> None:
        if type.kind is Kind.BOOL:
            self.do(f"store i8 {self.let(f'zext i1 {value} to i8')}, ptr {address}")
        else:
            self.do(f"store {ir_type(type)} {value}, ptr {address}, align 1")

    def copy(self, target: str, source: str, size: int | str) -> None:
        """A few words are copied one by one: a wider load would wait for the stores that made them."""
        cost = self.cost + (size // 8 if isinstance(size, int) else 10)
        if isinstance(size, int) and size % 8 == 0 and size <= _COPIED_BY_WORDS:
            places = range(0, size, 8)
            words = [self.load(types.LREAL, self.offset(source, place)) for place in places]
            for place, word in zip(places, words, strict=True):
                self.store(types.LREAL, self.offset(target, place), word)
            self.cost = cost
            return
        self.cost = cost
        self.call(
            "void", "llvm.memmove.p0.p0.i64", f"ptr {target}", f"ptr {source}", f"i64 {size}", "i1 false"
        )

    def initialise(self, target: str, size: int, image: bytes) -> None:
        if any(image):
            self.copy(target, self.module.data(image.ljust(size, b"\0")), size)
        else:
            self.cost += size // 8
            self.call("void", "llvm.memset.p0.i64", f"ptr {target}", "i8 0", f"i64 {size}", "i1 false")

    def count(self, at: Location, branch: int | None = None) -> None:
        """Count a pass for coverage. It costs the watchdog nothing, so it changes no behaviour."""
        module, cost = self.module, self.cost
        if not module.coverage or at.source.name in module.framework:
            return
        if (at, branch) not in module.probes:
            module.probes[at, branch] = executable.Probe(at, branch, module.reserve(8))
        counter = self.arena(module.probes[at, branch].offset)
        self.store(types.LINT, counter, self.let(f"add i64 {self.load(types.LINT, counter)}, 1"))
        self.cost = cost

    # Faults

    def require(self, condition: str, at: Location, message: str, value: str = "0") -> None:
        """Stop the program unless `condition` holds. `value` is an i64 for the message."""
        holds, fails = self.label(), self.label()
        self.branch(condition, holds, fails, then=fails)
        self.do(f"call void @fault(ptr %arena, i64 {self.module.site(FaultSite(at, message))}, i64 {value})")
        self.jump(self.failed, then=holds)

    def pass_fault_on(self, status: str, site: CallSite | None = None) -> None:
        passed, fails = self.label(), self.label() if site else self.failed
        self.branch(self.let(f"icmp eq i32 {status}, 0"), passed, fails, then=fails if site else None)
        if site:
            self.store(types.LINT, self.arena(executable.FAULT_CALL), str(self.module.site(site) + 1))
            self.jump(self.failed, then=passed)

    def call_host(self, site: Site, offset: int | str) -> None:
        """A signal is seen to first: ctypes would drop an exception that its handler raised on the way in."""
        self.cost += 20_000
        self.pass_fault_on(self.call("i32", "PyErr_CheckSignals"))
        host, number = self.let("load ptr, ptr @host"), self.module.site(site)
        self.pass_fault_on(self.let(f"call i32 {host}(ptr %arena, i64 {number}, i64 {offset})"))

    @contextlib.contextmanager
    def alternative(self, at: Location) -> Iterator[None]:
        """What is written inside may never run, so if it is dear it pays the watchdog as it starts."""
        first, before = len(self.lines), self.cost
        yield
        if self.cost - before > _DEAR:
            written, self.lines[first:] = self.lines[first:], []
            self.charge(self.cost - before, self.loop or at)
            self.lines += written
            self.cost = before

    @contextlib.contextmanager
    def catching(self, at: Location) -> Iterator[None]:
        outer, caught, done = self.failed, self.label(), self.label()
        self.failed = caught
        with self.alternative(at):
            yield
        self.failed, cost = outer, self.cost
        self.jump(done, then=caught)
        self.call_host(executable.CatchSite(at), 0)
        self.jump(done)
        self.cost = cost

    def charge(self, cost: int, at: Location) -> None:
        """Spend some of the watchdog's budget."""
        if self.module.linked:
            return
        budget = self.arena(executable.BUDGET)
        left = self.let(f"sub i64 {self.load(types.LINT, budget)}, {min(cost, 2**62)}")
        self.store(types.LINT, budget, left)
        self.require(
            self.let(f"icmp sge i64 {left}, 0"), at, "the scan ran past its watchdog; is this loop endless?"
        )
