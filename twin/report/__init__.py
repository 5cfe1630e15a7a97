"""The design report: drive sizing from a project's plant, beside published and simulated figures."""

from twin.report.build import build
from twin.report.findings import Figure, Report, Verdict

__all__ = ["Figure", "Report", "Verdict", "build"]
