"""A project: a folder with a project.yaml, read, checked and compiled."""

from plc.project.folders import locate, shipped
from plc.project.project import Project, Task, describe, load, written_sources

__all__ = ["Project", "Task", "describe", "load", "locate", "shipped", "written_sources"]
