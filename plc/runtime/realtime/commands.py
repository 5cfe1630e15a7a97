"""What an engineer can ask of the supervisor. A command is a generator, which yields while it waits."""

from __future__ import annotations

import dataclasses
import logging
import os
from collections.abc import Callable, Generator
from typing import Any

from plc.files.diagnostics import InputError
from plc.project import Project
from plc.runtime.migration import Migration
from plc.runtime.realtime import compatibility
from plc.runtime.realtime.channels import Gateway, Report, Result
from plc.runtime.realtime.processes import Child
from plc.runtime.realtime.realtime_processes import RealtimeProcesses
from plc.runtime.realtime.services import Services
from plc.runtime.realtime.storage import Storage
from plc.runtime.requests import Access, Answer

Work = Generator[None, None, str]

MAX_FORCES = 200
MAX_TEXT = 30_000  # characters of an answer
COMPILE_PATIENCE = 240e9  # nanoseconds

log = logging.getLogger("plc")


@dataclasses.dataclass
class Commands:
    realtime: RealtimeProcesses
    gateway: Gateway
    storage: Storage
    services: Services
    report: Report
    publish: Callable[[], None]  # posts the report
    load: Callable[[], Project]
    _running: dict[object, Work] = dataclasses.field(default_factory=dict)
    _reloading: bool = False

    def serve(self) -> None:
        """Begin the commands that have come, and take each one step further."""
        line = self.realtime.channels.commands
        known: dict[str, Callable[..., Work]] = {
            "force": self._force,
            "release": self._release,
            "reload": self._reload,
            "save_recording": self._save_recording,
        }
        for number, name, arguments in line.questions.take():
            if self.realtime.channels.flags.closing:
                line.answers.put((number, Result("the controller is shutting down", refused=True)))
            else:
                self._running[number] = known[name](*arguments)
        for number, work in list(self._running.items()):
            try:
                next(work)
                continue
            except StopIteration as end:
                result = Result(end.value)
            except InputError as error:
                result = Result(str(error)[-MAX_TEXT:], refused=True)
            except Exception as error:  # as when memory runs out; it must not stop the mechanisms
                log.exception("a command has failed")
                result = Result(f"it has failed: {error!r}", refused=True)
            del self._running[number]
            self.publish()
            line.answers.put((number, result))

    def abandon(self) -> None:
        while self._running:
            self._running.popitem()[1].close()

    def _force(self, path: str, value: object) -> Work:
        yield from self._await_handover()
        path = self.gateway.access.place(path).path
        if len(self.report.forces) >= MAX_FORCES and path not in self.report.forces:
            raise InputError(f"{MAX_FORCES} variables are forced already, which is the limit")
        yield from self._set_forces(self.report.forces | {path: value})
        log.warning("%s is forced to %r", path, value)
        return f"{path} is forced to {value!r}"

    def _release(self, path: str) -> Work:
        """With no path, all of them."""
        yield from self._await_handover()
        paths = [self.gateway.access.place(path).path] if path else list(self.report.forces)
        if path and paths[0] not in self.report.forces:
            raise InputError(f"{paths[0]} is not forced")
        yield from self._set_forces({p: v for p, v in self.report.forces.items() if p not in paths})
        text = f"released {', '.join(paths)}" if paths else "nothing is forced"
        log.info("%s", text)
        return text

    def _await_handover(self) -> Generator[None, None, None]:
        """A successor has been given the forces as they were."""
        while "successor" in self.realtime.children:
            yield

    def _set_forces(self, forces: dict[str, Any]) -> Generator[None, None, None]:
        answers: list[Answer] = []
        self.gateway.submit(self.gateway.access.force(forces), answers.append)
        if answers:
            raise InputError(answers[0].rejection)
        self.report.forces = forces
        while not answers:
            yield

    def _save_recording(self) -> Work:
        yield  # so that it holds the scan in which it was asked for
        path = self.storage.save_recording(self.realtime.program, "request", "saved on request")
        self.report.last_recording = str(path)
        return str(path)

    def _reload(self) -> Work:
        if self._reloading:
            raise InputError("another reload is under way")
        self._reloading = True
        try:
            text = yield from self._swap((yield from self._compile()))
        except InputError as error:
            log.warning("a reload was refused: %s", error)
            raise InputError(f"{error}\nThe old program runs on.") from None
        finally:
            self._reloading = False
        log.info("%s", text.replace("\n", "; "))
        return text

    def _compile(self) -> Generator[None, None, Project]:
        def compile_gently() -> Project:
            os.nice(5)
            return self.load()

        compiler, deadline = Child("compiler", compile_gently), self.gateway.now() + COMPILE_PATIENCE
        try:
            while compiler.alive:
                if self.gateway.now() > deadline:
                    raise InputError("the compiler takes too long")
                yield
        finally:
            compiler.end()
        project, problem = compiler.ending()
        if not isinstance(project, Project):
            raise InputError(problem)
        return project

    def _swap(self, project: Project) -> Work:
        old = self.realtime.program
        compatibility.check(old.project, project, self.realtime.channels.snapshots.capacity)
        migration = Migration(old.project.program.globals, project.program.globals)
        try:
            forces = Access(project).force(self.report.forces).forces or []
        except InputError as error:
            raise InputError(f"a force does not fit the new program, so release it first: {error}") from None
        now = self.gateway.snapshot()
        restored = self.storage.restored_for(project, now.data) if now else ()
        program = self.realtime.prepare(project)
        translations = {("supervisor", old.layout): migration.spans}
        for layout, known in {self.services.layout: self.services.project, old.layout: old.project}.items():
            if compatibility.same_interface(known, project):
                spans = Migration(known.program.globals, project.program.globals).spans
                translations["services", layout] = self.report.translations[layout, program.layout] = spans
        program = dataclasses.replace(program, translations=translations)
        self.publish()
        try:
            yield from self.realtime.replace(program, migration, restored, forces)
        finally:
            running = self.realtime.program.layout
            self.report.translations = {k: v for k, v in self.report.translations.items() if k[1] == running}
        if last := self.gateway.snapshot():
            self.storage.follow(project, last.data)
        self.gateway.speak_of(project, program.layout)
        self.report.reloads += 1
        text = f"reloaded: {compatibility.summary(migration)}"
        if ("services", self.services.layout) not in translations:
            self.services.renew()
            text += "\nthe model has changed, so the services restart and clients must connect again"
        return text
