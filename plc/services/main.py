"""The services' process."""

from __future__ import annotations

import asyncio
import dataclasses
import logging

from plc.runtime.realtime.channels import Gateway

log = logging.getLogger("plc")


@dataclasses.dataclass(frozen=True)
class Options:
    opcua_port: int = 4840
    demo: bool = False  # anonymous clients may operate


def run_services(options: Options, gateway: Gateway) -> None:
    from plc.services.opcua.server import serve  # asyncua is large, and only this process needs it

    try:
        asyncio.run(serve(gateway, options.opcua_port, options.demo))
    except OSError as error:
        log.error("OPC UA cannot listen on port %d: %s", options.opcua_port, error.strerror)
