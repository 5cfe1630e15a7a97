"""Work that is done in a child."""

import os

import pytest

from plc.files.diagnostics import InputError
from plc.runtime.realtime.processes import aside


def test_work_aside_is_done_by_another_process():
    assert aside("test", os.getppid) == os.getpid()


def test_bad_input_that_is_found_aside_is_told_here():
    def refuse():
        raise InputError("no good")

    with pytest.raises(InputError, match="no good"):
        aside("test", refuse)
