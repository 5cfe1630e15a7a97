"""Compiles a text, and runs it or collects its errors."""

import pytest

from plc.compiler import check_sources, compile_sources
from plc.files.diagnostics import CheckError, Source
from plc.runtime.evaluation import Evaluation

CYCLE = 10_000_000


def sources(*texts):
    return [text if isinstance(text, Source) else Source("p.st", text) for text in texts]


def run(*texts, scans=1, **inputs):
    """The program's variables after so many scans."""
    evaluation = Evaluation(compile_sources(sources(*texts)), None)
    for name, value in inputs.items():
        evaluation.set(name, str(value), value)
    evaluation.run(scans, CYCLE)
    return evaluation.variables()


def program(variables, body, others=""):
    return f"{others}\nPROGRAM P\nVAR {variables} END_VAR\n{body}\nEND_PROGRAM"


def expect(text, scans=1, **wanted):
    found = run(text, scans=scans)
    assert {name: found[name] for name in wanted} == wanted


def errors(*texts):
    with pytest.raises(CheckError) as raised:
        check_sources(sources(*texts))
    return [diagnostic for diagnostic in raised.value.diagnostics if diagnostic.severity == "error"]


def trace(block, variable, scans, **inputs):
    """A BOOL in each scan, drawn as `_` and `#`. Inputs are drawn the same way, and keep their last level."""
    drawn = ""
    for scan in range(scans):
        block.set(**{name: levels[min(scan, len(levels) - 1)] == "#" for name, levels in inputs.items()})
        drawn += "#" if block.step()[variable] else "_"
    return drawn
