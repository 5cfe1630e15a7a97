"""Results for others to read: JUnit XML for a CI server, and one page of HTML for a person."""

from __future__ import annotations

import base64
import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

import jinja2

from twin.scenario import plot
from twin.scenario.result import Result

_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def junit(project: str, results: Sequence[Result]) -> bytes:
    """A fault of the program is an error; all else that goes wrong is a failure."""
    suites = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(suites, "testsuite", name=project, tests=str(len(results)))
    for result in results:
        case = ElementTree.SubElement(
            suite, "testcase", classname=project, name=result.name, time=f"{result.wall_seconds:.3f}"
        )
        if failure := result.failure:
            tag = "error" if failure.kind == "program fault" else "failure"
            problem = ElementTree.SubElement(case, tag, type=failure.kind, message=failure.summary())
            problem.text = result.explanation()
    suite.set("failures", str(len(suite.findall("*/failure"))))
    suite.set("errors", str(len(suite.findall("*/error"))))
    suite.set("time", f"{sum(result.wall_seconds for result in results):.3f}")
    ElementTree.indent(suites)
    text = _NOT_XML.sub("\ufffd", ElementTree.tostring(suites, encoding="unicode"))
    return f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'.encode()


def html(project: str, results: Sequence[Result]) -> bytes:
    """The page holds its own plots, and has no script."""
    template = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    plots = [base64.b64encode(plot.of_result(result)).decode() for result in results]
    page = environment.from_string(template).render(project=project, results=results, plots=plots)
    return page.encode(errors="replace")
