from plc.compiler import compile_sources
from plc.files.diagnostics import Source
from plc.runtime.coverage import coverage
from plc.runtime.machine import Machine

TEXT = """PROGRAM P VAR n, odd : INT; END_VAR
n := n + 1;
IF n MOD 2 = 1 THEN
    odd := odd + 1;
ELSIF n > 100 THEN
    odd := 0;
END_IF
CASE n OF 1: odd := odd; 2..3: ; END_CASE
END_PROGRAM
FUNCTION Idle : INT
Idle := 1;
END_FUNCTION"""


def counts(**options):
    machine = Machine(compile_sources([Source("p.st", TEXT)], **options))
    machine.run("P", 0, scans=5)
    return coverage(machine)


def test_lines_and_branches_are_counted_and_what_never_ran_is_listed():
    file = counts(coverage=True)["p.st"]
    assert dict(file.lines) == {2: 5, 3: 5, 4: 3, 5: 2, 6: 0, 8: 5, 11: 0}
    ways = {(line, way): count for (line, _, way), count in file.branches.items()}
    assert ways == {(3, 0): 3, (3, 1): 0, (3, 2): 2, (8, 0): 1, (8, 1): 2, (8, 2): 2}


def test_ordinary_code_has_no_counters():
    assert counts() == {}
