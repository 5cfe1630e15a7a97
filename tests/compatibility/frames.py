"""Counts the requests on each link of a bench, by kind. Run by release 670c40e, it wrote frames.json."""

import collections
import contextlib
import json
import re
from functools import partial

from twin import Bench

SECONDS = {"m3": 40, "rotator_bg": 8, "hexapod": 8, "azimuth": 8, "decam": 16, "maia": 200}


def kind_of(request, device):
    """A Modbus request's function, addresses and counts; a line of text without its number."""
    if not hasattr(device, "rtu"):
        return re.sub(r"[-\d.]+\r$", "", request.decode()).strip()
    pdu = request[1:] if device.rtu else request[7:]
    return pdu[: {23: 9, 8: 3, 7: 1}.get(pdu[0], 5)].hex(" ")


def frames_of(project, seconds, listen_to=lambda device: None):
    bench, counts = Bench(project, seed=1), collections.defaultdict(collections.Counter)

    def hear(link, device, own, received):
        counts[link][kind_of(bytes(received), device)] += 1
        return own(received)

    for link, line in bench.plant.lines.items():
        for device in line.devices:
            device.hear = partial(hear, link, device, device.hear)
            listen_to(device)
    for step in bench.project.tour:
        if bench.now < seconds:
            with contextlib.suppress(TimeoutError):
                bench.do(step.call, timeout=seconds - bench.now, **step.arguments)
    bench.run(max(0, seconds - bench.now))
    return {link: dict(sorted(kinds.items())) for link, kinds in sorted(counts.items())}


if __name__ == "__main__":
    print(json.dumps({name: frames_of(name, seconds) for name, seconds in SECONDS.items()}, indent=1))
