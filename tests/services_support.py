"""The real services in a thread, over a bench that a test can hurry along or halt."""

import asyncio
import contextlib
import dataclasses
import functools
import shutil
import tempfile
import threading
import time
import types
from pathlib import Path
from unittest import mock

from asyncua import Client, ua

from plc import project as projects
from plc.services import extensions, users
from plc.services.certificates import Keys
from plc.services.main import serving
from plc.services.opcua.login import Login, open_client
from plc.services.options import Options
from twin import Bench
from twin.serve.control import ControlSession

PASSWORD = "correct horse"
USERS = {"vera": "viewer", "otto": "operator", "olga": "operator", "enid": "engineer"}
PATIENCE = 30  # seconds; only a failing test waits this long

load = functools.cache(projects.load)


class BenchGateway:
    def __init__(self, bench):
        self.bench, self.project, self.access = bench, bench.project, bench.controller.access
        self.now, self.halted, self._stamp = time.monotonic_ns, False, 0
        scan = bench.controller.scan
        bench.controller.scan = lambda now, _, inputs: scan(now, time.time(), inputs)
        bench.run(0.02)

    def snapshot(self):
        self._stamp = self._stamp if self.halted else self.now()
        data = bytes(self.bench.controller.arena[: self.project.program.state_size])
        return types.SimpleNamespace(stamp=self._stamp, data=data)

    def submit(self, request, reply):
        self.bench.controller.submit(request, reply)

    def collect(self):
        """The bench has replied by itself."""


class Served:
    def __init__(self, state, project="m3", extension=None, **options):
        self.bench = Bench(load(project), seed=1)
        self.gateway, self.state = BenchGateway(self.bench), state
        self.options, self._extensions = Options(state, 0, 0, **options), [extension] if extension else []
        self.pause = 0.02  # real seconds for each 0.02 s of the bench
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)

    def __enter__(self):
        self._thread.start()
        self._control = self._run(asyncio.start_server(self._serve_control, "127.0.0.1", 0))
        self.options = dataclasses.replace(self.options, twin=self._control.sockets[0].getsockname())
        self._scanning = asyncio.run_coroutine_threadsafe(self._scan(), self._loop)
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        self.do(self._control.close)
        self._run(self._cancel_the_rest())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def start(self):
        """After `stop`, on the same ports."""
        started = threading.Event()

        async def serve():
            self._stopping = asyncio.Event()
            async with serving(self.options, self.gateway) as (self.backend, self.url, self.hmi):
                started.set()
                await self._stopping.wait()

        with mock.patch.object(extensions, "discover", lambda context: self._extensions):
            self._serving = asyncio.run_coroutine_threadsafe(serve(), self._loop)
            self._serving.add_done_callback(lambda _: started.set())
            started.wait()
        if self._serving.done():
            self._serving.result()
        self.port, self.http_port = (int(url.rpartition(":")[2]) for url in (self.url, self.hmi))
        self.options = dataclasses.replace(self.options, opcua_port=self.port, http_port=self.http_port)

    def stop(self):
        self.do(self._stopping.set)
        self._serving.result(PATIENCE)

    def do(self, work, *arguments, **named):
        """Between two of the services' steps."""

        async def run():
            return work(*arguments, **named)

        return self._run(run())

    def read(self, path):
        return self.do(self.bench.read, path)

    def hurry(self, path, value):
        """Run in virtual time until a variable has a value, in steps that keep the clients served."""
        for _ in range(300):
            with contextlib.suppress(TimeoutError):
                self.do(self.bench.wait, path, value, 1)
                return self.do(self.backend.refresh)
        raise TimeoutError(f"{path} is {self.read(path)}, not {value}")

    def blip(self, alarm, times=1):
        """Raise an alarm for one scan, so many times, between two snapshots."""

        def raise_it():
            for _ in range(times):
                self.bench.write(f"{alarm}.raised", True)
                self.bench.run(0.02)
            self.backend.refresh()

        self.do(raise_it)

    def client(self, user=None, password=PASSWORD):
        return (
            open_client(self.url, Login(user, password, identity=_secured() / "client.pem"))
            if user
            else Client(self.url, PATIENCE, PATIENCE)
        )

    def _run(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop).result(10 * PATIENCE)

    async def _scan(self):
        while True:
            await asyncio.sleep(self.pause)
            if not self.gateway.halted:
                self.bench.run(0.02)

    async def _serve_control(self, reader, writer):
        session = ControlSession(self.bench.plant, writer.write, writer.close)
        while data := await reader.read(4096):
            session.receive(data)
        writer.close()

    async def _cancel_the_rest(self):
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)


_TEMPLATES = contextlib.ExitStack()  # keeps the folder for as long as the process lives


@functools.cache
def _secured():
    folder = Path(_TEMPLATES.enter_context(tempfile.TemporaryDirectory()))
    identity = Keys(folder).create("m3", ["telescope.example"])
    (folder / "client.pem").write_bytes(identity.key_pem + Keys(folder).certificate.read_bytes())
    with mock.patch.object(users, "SCRYPT_COST", 10):
        for name, role in USERS.items():
            users.Users(folder).set(name, role, PASSWORD)
    return folder


def secure(state):
    """Give a state folder a certificate and `USERS`."""
    shutil.copytree(_secured() / "security", state / "security")
    return state


def asynchronous(test):
    @functools.wraps(test)
    def run(*arguments, **named):
        asyncio.run(test(*arguments, **named))

    return run


async def eventually(condition):
    async with asyncio.timeout(PATIENCE):
        while not condition():
            await asyncio.sleep(0.01)


def node(client, path):
    return client.get_node(ua.NodeId(path, 2))


async def call(client, path, *arguments):
    """Gives the name of the status, and the last output."""
    given = [each if isinstance(each, ua.Variant) else ua.Variant(each) for each in arguments]
    request = ua.CallMethodRequest(ua.NodeId(path.rpartition(".")[0], 2), ua.NodeId(path, 2), given)
    (result,) = await client.uaclient.call([request])
    return result.StatusCode.name, result.OutputArguments[-1].Value if result.OutputArguments else None


async def write(client, **values):
    """Paths have __ for their dots. Gives the names of the statuses."""
    items = [
        ua.WriteValue(ua.NodeId(path.replace("__", "."), 2), ua.AttributeIds.Value, None, ua.DataValue(value))
        for path, value in values.items()
    ]
    return [code.name for code in await client.uaclient.write(ua.WriteParameters(items))]


class Inbox:
    """A subscription's handler."""

    def __init__(self):
        self.values, self.events = [], []

    def datachange_notification(self, node, value, data):
        self.values.append(data.monitored_item.Value)

    def event_notification(self, event):
        self.events.append(event)

    @property
    def plain(self):
        return [each.Value.Value for each in self.values]
