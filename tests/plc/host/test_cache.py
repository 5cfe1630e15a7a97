import pytest

from plc.compiler import compile_sources, native, pipeline
from plc.files.diagnostics import Source
from plc.host import cache
from plc.runtime.machine import Machine, ProgramFault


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
    monkeypatch.delattr(pipeline, "check_sources")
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
