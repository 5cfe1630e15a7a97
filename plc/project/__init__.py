"""A project: a folder with a project.yaml, read, checked and compiled."""

from plc.project.folders import locate, shipped
from plc.project.members import Member, describe, members
from plc.project.project import Project, load, written_sources
from plc.project.tasks import Task

__all__ = ["Member", "Project", "Task", "describe", "load", "locate", "members", "shipped", "written_sources"]
