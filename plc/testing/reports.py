"""The results of `plc test`, as lines for a person and as JUnit XML for a CI server."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from plc.testing.tcunit import Result

_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def lines(results: Sequence[Result], verbose: bool) -> Iterator[str]:
    for result in results:
        if result.problems or verbose:
            yield f"{result.outcome.upper()} {result.suite}.{result.name}"
            yield from (f"    {problem}" for problem in result.problems)
    counts = Counter(result.outcome for result in results)
    errors = f"{counts['error']} error{'s' * (counts['error'] != 1)}"
    yield f"{counts['passed']} passed, {counts['failed']} failed, {errors}, {counts['skipped']} skipped"


def junit(project: str, results: Sequence[Result]) -> bytes:
    root = Element("testsuites", _totals(project, results))
    for name, group in itertools.groupby(results, lambda result: result.suite):
        tests = list(group)
        suite = SubElement(root, "testsuite", _totals(name, tests))
        for test in tests:
            place = {"file": test.at.source.name, "line": str(test.at.line)} if test.at else {}
            case = SubElement(
                suite, "testcase", place, classname=name, name=test.name, time=f"{test.seconds:.3f}"
            )
            if test.problems:
                tag = "error" if test.outcome == "error" else "failure"
                SubElement(case, tag, message=test.problems[0].message).text = "\n".join(
                    map(str, test.problems)
                )
            elif test.skipped:
                SubElement(case, "skipped")
    ElementTree.indent(root)
    return _NOT_XML.sub("?", ElementTree.tostring(root, "unicode")).encode() + b"\n"


def _totals(name: str, results: Sequence[Result]) -> dict[str, str]:
    counts = Counter(result.outcome for result in results)
    numbers = {"failures": counts["failed"], "errors": counts["error"], "skipped": counts["skipped"]}
    return {"name": name, "tests": str(len(results)), **{key: str(n) for key, n in numbers.items()}}
