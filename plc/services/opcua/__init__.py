"""OPC UA: the server, generated from the model, and a client of it."""

import functools
from importlib import metadata

NAMESPACE = "urn:nasmyth:plc"


@functools.cache
def version() -> str:
    return metadata.version("nasmyth-plc")
