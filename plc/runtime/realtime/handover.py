"""The life of a scan process: its start, and how a reloaded program takes its place between two scans.

The successor is a second process. After a scan the old one offers it the next, and the successor computes
that in private. Whichever of the two then takes that scan's token goes on. The old one tries only when
the tick is nearly over, and is then still in time to run the scan itself.
"""

from __future__ import annotations

import fcntl
import gc
from collections.abc import Callable

from plc.files.diagnostics import InputError
from plc.host import priority
from plc.runtime.executor import NEVER, Changes
from plc.runtime.machine import ProgramFault
from plc.runtime.memory import apply
from plc.runtime.migration import Migration
from plc.runtime.realtime.channels import MILLISECOND, SECOND, Channels
from plc.runtime.realtime.scan import HEAD_START, Program, Scan

SCAN_PRIORITY = 80
REHEARSALS = 5  # scans of every task, on a copy of the variables
OFFERS = 5
LONGEST_WAIT = 50 * MILLISECOND  # for the successor's first scan
PATIENCE = 10 * SECOND  # for a scan that leaves no request unanswered

Settle = Callable[[int], None]  # makes this a real-time process of that priority


def start(program: Program, channels: Channels, settle: Settle, restored: Changes) -> ProgramFault | None:
    """Scan until the program faults or a successor has taken over. Raises `InputError`."""
    try:
        scan = Scan(program, channels)
    except ProgramFault as fault:
        return fault
    apply(scan.controller.arena, restored)
    scan.observe()
    _settle(settle, SCAN_PRIORITY)
    return _run(scan)


def succeed(
    program: Program,
    channels: Channels,
    settle: Settle,
    migration: Migration,
    restored: Changes,
    forces: Changes,
) -> ProgramFault | None:
    """Take over from the running program, then go on as `start` does. Raises `InputError`."""
    flags = channels.flags
    try:
        scan = Scan(program, channels)
        scan.controller.forces = forces
        apply(scan.controller.arena, restored)  # what is carried over is then written on top
        initial = bytes(scan.controller.arena)
        _rehearse(scan, migration, initial)
        scan.observe()
        _settle(settle, SCAN_PRIORITY - 1)  # if it hangs, the old one still gets the processor
        _take_over(scan, migration, initial)
    except ProgramFault as fault:
        raise InputError(f"the new program faults:\n{fault}") from None
    finally:
        if flags.scanning != program.layout:
            flags.refused = program.layout
            priority.run_first(0)
    priority.run_first(SCAN_PRIORITY)
    return _run(scan)


def _settle(settle: Settle, level: int) -> None:
    gc.disable()
    gc.freeze()
    settle(level)


def _run(scan: Scan) -> ProgramFault | None:
    flags = scan.channels.flags
    try:
        while True:
            scan.next()
            if flags.successor > max(scan.program.layout, flags.refused) and _give_way(scan):
                return None
    except ProgramFault as fault:
        return fault
    finally:
        priority.run_first(0)  # the end of a process is long work, and must not hold up another's scan


def _give_way(scan: Scan) -> bool:
    """Go on scanning, and offer scans to the successor. Gives True once it has taken one."""
    channels, controller, flags = scan.channels, scan.controller, scan.channels.flags
    successor, offers, end = flags.successor, 0, controller.last + PATIENCE
    while offers < OFFERS and controller.last < end and flags.refused < successor:
        due = controller.last + scan.tick
        if controller.idle and channels.clock.now() < due:
            flags.offer, offers = controller.last, offers + 1
            channels.clock.sleep_until(due + min(scan.tick * 4 // 5, LONGEST_WAIT))
            if not _take_token(channels, due):
                return True
        scan.next()
    flags.refused = max(successor, flags.refused)
    return False


def _rehearse(scan: Scan, migration: Migration, initial: bytes) -> None:
    """This finds faults that the first scans would have, and warms the process up."""
    now = _inherit(scan, migration, initial)
    for number in range(1, REHEARSALS + 1):
        scan.controller.last = NEVER
        scan.compute(now + number * scan.tick)


def _take_over(scan: Scan, migration: Migration, initial: bytes) -> None:
    channels, flags, layout = scan.channels, scan.channels.flags, scan.program.layout
    tried, flags.successor = flags.offer, layout
    while flags.refused < layout:
        if flags.offer == tried:
            channels.clock.sleep_until(channels.clock.now() + min(scan.tick // 8, MILLISECOND))
            continue
        tried = flags.offer
        if _inherit(scan, migration, initial) != tried:
            continue
        if scan.program.recorder:
            scan.program.recorder.forget()
        scan.wall.resume()
        due = tried + scan.tick
        channels.clock.sleep_until(due - HEAD_START)
        outputs = scan.compute(due)
        if _take_token(channels, due):
            flags.scanning = layout
            scan.publish(due, outputs)
            return
    raise InputError("the new program did not get through its first scan within the tick")


def _inherit(scan: Scan, migration: Migration, initial: bytes) -> int:
    """Take the variables of the running program's latest scan, and give that scan's time."""
    while not (snapshot := scan.channels.snapshots.latest()):
        scan.channels.clock.sleep_until(scan.channels.clock.now() + MILLISECOND)
    scan.controller.arena[:] = initial
    migration.carry(snapshot.data, scan.controller.arena)
    scan.controller.last = snapshot.stamp
    return snapshot.stamp


def _take_token(channels: Channels, due: int) -> bool:
    """A lock on one byte of a file in memory: the kernel gives it to one process only."""
    try:
        fcntl.lockf(channels.tokens, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, due)
    except OSError:
        return False
    return True
