"""Scenario files: what to do to a bench, and what must then be true."""

from twin.scenario.files import ScenarioFile, find, load
from twin.scenario.result import Failure, Result
from twin.scenario.run import Run

__all__ = ["Failure", "Result", "Run", "ScenarioFile", "find", "load"]
