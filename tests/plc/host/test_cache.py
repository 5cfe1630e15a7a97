import subprocess
import sys

import pytest

from plc.compiler import compile_sources, native, pipeline
from plc.files.diagnostics import Source
from plc.host import cache
from plc.runtime.machine import Machine, ProgramFault
from tests.plc.runtime.support import COUNTER


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NASMYTH_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def result(value):
    machine = Machine(
        compile_sources([Source("p.st", f"PROGRAM P VAR n : INT; END_VAR n := {value}; END_PROGRAM")])
    )
    machine.run("P", 0)
    return machine.globals.find("P.n").read(machine.arena)


def test_the_same_text_is_not_compiled_again_and_another_is(monkeypatch):
    assert (result(1), result(2)) == (1, 2)
    monkeypatch.delattr(pipeline, "assemble")
    monkeypatch.setattr(cache, "_in_memory", {})
    assert (result(1), result(2)) == (1, 2)


def test_a_changed_comment_keeps_the_machine_code_and_moves_the_faults(monkeypatch):
    monkeypatch.setattr(pipeline, "_WORTH_CACHING", 0)
    text = "PROGRAM P VAR n : INT; END_VAR n := 1 / n; END_PROGRAM"
    compile_sources([Source("p.st", text)])
    monkeypatch.delattr(native, "assemble")
    with pytest.raises(ProgramFault, match=r"^q\.st:2:"):
        Machine(compile_sources([Source("q.st", f"// a comment\n{text}")])).run("P", 0)


def test_a_damaged_entry_is_made_again(folder):
    cache.cached(["key"], lambda: "first")
    (entry,) = folder.iterdir()
    entry.write_bytes(entry.read_bytes()[:-3])
    assert cache.cached(["key"], lambda: "second") == "second"
    assert cache.cached(["key"], lambda: "third") == "second"


def test_a_cache_that_cannot_be_written_only_costs_time(folder):
    folder.write_text("a file is in the way")
    assert [cache.cached(["key"], lambda n=n: n) for n in (1, 2)] == [1, 2]


def test_old_entries_are_dropped(folder, monkeypatch):
    monkeypatch.setattr(cache, "KEPT_ENTRIES", 3)
    for number in range(6):
        cache.cached([str(number)], str)
    assert len(list(folder.iterdir())) == 3


def test_a_process_shares_what_it_last_used(monkeypatch):
    monkeypatch.setattr(cache, "KEPT_IN_MEMORY", 2)
    first, second = (cache.shared([key], lambda key=key: [key]) for key in "ab")
    assert cache.shared(["a"], list) is first
    cache.shared(["c"], lambda: ["c"])
    assert cache.shared(["a"], list) is first
    again = cache.shared(["b"], list)
    assert again == second and again is not second


def test_inputs_that_join_to_the_same_text_are_told_apart():
    assert [cache.cached(key, lambda key=key: key) for key in (["a", "b"], ["ab"])] == [["a", "b"], ["ab"]]


def test_machines_share_their_code_and_each_calls_python_on_its_own_arena():
    text = "PROGRAM P VAR x : LREAL; s : STRING; END_VAR s := TO_STRING(x); END_PROGRAM"
    machines = [Machine(compile_sources([Source("p.st", text)])) for _ in range(2)]
    for machine, x in zip(machines, (1.5, 2.5), strict=True):
        machine.globals.find("P.x").write(machine.arena, x)
        machine.run("P", 0)
    assert [machine.globals.find("P.s").read(machine.arena) for machine in machines] == ["1.5", "2.5"]
    assert machines[0].entry_address("P") == machines[1].entry_address("P")


def test_a_cached_project_loads_without_the_compilers_stages():
    stages = ["lark", *(f"plc.compiler.{name}" for name in ("syntax", "check", "codegen", "readers.markup"))]
    script = f"import sys, plc.project; plc.project.load({str(COUNTER)!r}); print(*sys.modules)"
    cold, warm = (
        subprocess.run(
            [sys.executable, "-c", script], capture_output=True, text=True, check=True
        ).stdout.split()
        for _ in range(2)
    )
    assert set(stages) <= set(cold) and not set(stages) & set(warm)
