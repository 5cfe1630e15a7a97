"""Every public Python name of a release can still be imported."""

import importlib
import inspect
from pathlib import Path

NAMES = Path(__file__).with_name("670c40e") / "names.txt"
WITHDRAWN = {"plc.unrolled"}  # it built Python from strings, for the shipped codecs alone


def test_every_released_name_is_still_there():
    lost = []
    for line in NAMES.read_text().splitlines():
        module, _, names = line.partition(":")
        for name in [] if module in WITHDRAWN else ["__name__", *names.split()]:
            owner, _, member = name.partition(".")
            try:
                found = getattr(importlib.import_module(module), owner)
                if member:
                    inspect.getattr_static(found, member)
            except (ImportError, AttributeError):
                lost.append(f"{module}:{name}")
    assert not lost
