"""Where batches run: in forks of this process, or on a Dask cluster."""

from __future__ import annotations

import contextlib
import multiprocessing
import multiprocessing.connection
import os
import signal
from collections.abc import Callable, Generator, Iterator, Sequence
from multiprocessing.connection import Connection
from typing import Any

from plc.files.diagnostics import InputError
from twin.campaign import worker
from twin.campaign.cases import Batch, Outcome

Pool = Callable[[Sequence[Batch]], Generator[Outcome, None, None]]

CONNECT_TIMEOUT = 10  # seconds


def local(jobs: int | None = None) -> Pool:
    """By default, with a process for each CPU."""
    most = jobs or os.cpu_count() or 1

    def perform(batches: Sequence[Batch]) -> Generator[Outcome, None, None]:
        waiting, running = list(reversed(batches)), dict[Any, Any]()
        try:
            while waiting or running:
                while waiting and len(running) < most:
                    reader, writer = multiprocessing.Pipe(duplex=False)
                    arguments = waiting.pop(), writer, [reader, *running]
                    process = multiprocessing.get_context("fork").Process(target=_serve, args=arguments)
                    process.start()
                    running[reader] = process
                    writer.close()
                for ready in multiprocessing.connection.wait(running):
                    yield from _receive(ready, running)
        finally:
            for process in running.values():
                process.terminate()
                process.join()

    return perform


def _serve(batch: Batch, writer: Connection, readers: list[Connection]) -> None:
    """With the readers closed here, a worker whose campaign has died ends after its present run."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    for reader in readers:
        reader.close()
    with contextlib.suppress(BrokenPipeError):
        try:
            worker.perform(batch, writer.send)
        except InputError as error:
            writer.send(str(error))


def _receive(reader: Any, running: dict[Any, Any]) -> Iterator[Outcome]:
    try:
        message = reader.recv()
    except EOFError:
        process = running.pop(reader)
        process.join()
        reader.close()
        if process.exitcode:
            raise InputError("a worker has died; start the campaign again to resume") from None
        return
    if isinstance(message, str):
        raise InputError(message)
    yield message


@contextlib.contextmanager
def cluster(address: str) -> Iterator[Pool]:
    """Its workers need this version of Nasmyth, and a project's folder at the same path."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'nasmyth-plc[cluster]'") from None

    def perform(batches: Sequence[Batch]) -> Generator[Outcome, None, None]:
        for future in distributed.as_completed(client.map(_on_cluster, batches, pure=False), client.loop):
            try:
                answer = future.result()
            except Exception as error:  # whatever a worker raised, or Dask's word that it has gone
                cause = f"{type(error).__name__}: {error}"
                raise InputError(
                    f"the cluster failed ({cause}); start the campaign again to resume"
                ) from None
            if isinstance(answer, str):
                raise InputError(answer)
            yield from answer

    try:
        client = distributed.Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there: {error}") from None
    with client:
        yield perform


def _on_cluster(batch: Batch) -> list[Outcome] | str:
    found: list[Outcome] = []
    try:
        worker.perform(batch, found.append)
    except InputError as error:
        return str(error)
    return found
