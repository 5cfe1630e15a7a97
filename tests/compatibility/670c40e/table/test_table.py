"""Run `pytest` in this folder. It plays the scenarios too."""

import pytest


def test_it_goes_where_it_is_sent(bench):
    bench.do("table.initialize")
    bench.do("table.move", position=200)
    assert bench.truth("table.angle") == pytest.approx(200, abs=0.01)
    assert not bench.alarms and not bench.damage
