"""The compiler against an independent evaluator, and against matiec where MATIEC names its folder."""

import subprocess

import pytest

from plc.compiler import check_sources
from plc.compiler.pipeline import assemble
from plc.files.diagnostics import Source
from plc.runtime.machine import Machine
from tests.plc.compiler import matiec
from tests.plc.compiler.random_programs import HIGH, LOW, REALS, SIGNED, Program

BATCH = 20


def batches(count, sampled):
    marks = [[] if first < sampled else [pytest.mark.thorough] for first in range(0, count, BATCH)]
    return [
        pytest.param(range(n * BATCH, (n + 1) * BATCH), marks=m, id=str(n * BATCH))
        for n, m in enumerate(marks)
    ]


def ours(programs):
    checked = check_sources([Source(f"{program.name}.st", program.text) for program in programs])
    machine = Machine(assemble(checked, coverage=False))
    for program in programs:
        machine.run(program.name, 0, Program.SCANS)
        found = machine.globals.find(program.name).read(machine.arena)
        yield {name: found[name] for name in program.types}


def printed(program):
    """C that runs a program, and prints each of its values on a line."""
    lines = [f"{{ static {program.name} p; {program.name}_init__(&p, 0);"]
    lines += [f"{program.name}_body__(&p);"] * Program.SCANS
    for name, type in program.types.items():
        value = f"p.{name.upper()}.value"
        for cell in [f"{value}.table[{n}]" for n in range(HIGH - LOW + 1)] if name == "row" else [value]:
            if type == "STRING":
                lines.append(f'printf("%.*s\\n", {cell}.len, {cell}.body);')
            else:
                form, cast = (
                    ("%a", "double") if type in REALS else ("%lld" if type in SIGNED else "%llu", "long long")
                )
                lines.append(f'printf("{form}\\n", ({cast}) {cell});')
    return "\n".join([*lines, "}"])


def theirs(programs, work):
    main = f"int main(void) {{ {''.join(map(printed, programs))} }}"
    built = matiec.build("".join(program.text for program in programs), main, work, "-O0")
    lines = iter(
        subprocess.run([built], capture_output=True, text=True, check=True, timeout=60).stdout.split("\n")
    )

    def value(type):
        return (str if type == "STRING" else float.fromhex if type in REALS else int)(next(lines))

    for program in programs:
        yield {
            name: [value(type) for _ in range(LOW, HIGH + 1)] if name == "row" else value(type)
            for name, type in program.types.items()
        }


def differences(programs, found, wanted):
    return {
        f"{program.name}.{name}": (a[name], b[name])
        for program, a, b in zip(programs, found, wanted, strict=True)
        for name in a
        if a[name] != b[name]
    }


@pytest.mark.parametrize("seeds", batches(600, sampled=40))
def test_random_programs_agree_with_their_evaluators(seeds):
    programs = [Program(seed) for seed in seeds]
    assert differences(programs, ours(programs), (program.expected for program in programs)) == {}


@pytest.mark.skipif(not matiec.folder(), reason="MATIEC does not name matiec's folder")
@pytest.mark.parametrize("seeds", batches(2000, sampled=20))
def test_random_programs_agree_with_matiec(seeds, tmp_path):
    programs = [Program(seed, portable=True) for seed in seeds]
    assert differences(programs, ours(programs), theirs(programs, tmp_path)) == {}
