"""The services' process."""

from __future__ import annotations

import asyncio
import contextlib
import gc
import logging
import signal
from collections.abc import AsyncIterator
from typing import TYPE_CHECKING, NamedTuple

from plc.runtime.realtime.channels import Gateway
from plc.services.options import Options

if TYPE_CHECKING:
    from plc.services.backend import Backend

log = logging.getLogger("plc")


class Serving(NamedTuple):
    backend: Backend
    opcua_url: str
    hmi_url: str


def run_services(options: Options, gateway: Gateway) -> None:
    """Serve until SIGTERM. Raises `InputError` if that cannot begin."""

    async def until_signalled() -> None:
        signalled = asyncio.Event()
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, signalled.set)
        async with serving(options, gateway):
            gc.freeze()  # what start-up made stays, and the collector need not walk it again
            gc.enable()
            gateway.ready()
            await signalled.wait()

    gc.disable()
    asyncio.run(until_signalled())


@contextlib.asynccontextmanager
async def serving(options: Options, gateway: Gateway) -> AsyncIterator[Serving]:
    # These are large, and only this process needs them.
    from plc.services.backend import Backend
    from plc.services.certificates import Keys
    from plc.services.hmi import server as hmi
    from plc.services.opcua.server import OpcUaServer

    keys = Keys(options.state)
    identity = keys.identity()
    async with contextlib.AsyncExitStack() as stack:
        backend = Backend(gateway, options.state, "engineer" if options.demo else "viewer")
        stack.push_async_callback(backend.close)
        opcua = OpcUaServer(backend, keys, identity)
        await backend.start()
        web = stack.enter_context(options.bind_http())
        hmi_url = options.url("http" if options.local else "https", web)
        await stack.enter_async_context(hmi.serving(backend, options, identity, web))
        listener = stack.enter_context(options.bind(options.opcua_port, "--opcua-port"))
        url = options.url("opc.tcp", listener)
        await stack.enter_async_context(opcua.serving(listener, url))
        log.info("OPC UA at %s", url)
        log.info("HMI at %s", hmi_url)
        running, waiting = asyncio.create_task(backend.run()), asyncio.current_task()
        assert waiting  # if the backend fails, the services end with its error
        running.add_done_callback(lambda _: running.cancelled() or waiting.cancel())
        try:
            yield Serving(backend, url, hmi_url)
        finally:
            if running.done():
                running.result()
            running.cancel()
