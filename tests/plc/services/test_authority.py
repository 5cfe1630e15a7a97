from plc.services.authority import CommandAuthority
from plc.services.dispatcher import always_allowed
from plc.services.users import Caller

OTTO = Caller("otto", "operator", "127.0.0.1")


def test_each_mechanism_has_its_own_commander_and_the_whole_reaches_them_all():
    authority, olga = CommandAuthority(["m3", "maia", "observatory"]), OTTO._replace(name="olga")
    authority.take(OTTO, ["m3"])
    assert not authority.obstacle(olga, authority.reached_by("maia"))
    assert "otto at 127.0.0.1 commands m3" in authority.obstacle(olga, authority.reached_by("observatory"))


def test_one_user_at_two_consoles_is_two_commanders():
    authority = CommandAuthority(["m3"])
    authority.take(OTTO, ["m3"])
    assert authority.obstacle(OTTO._replace(address="127.0.0.2"), ["m3"])


def test_only_a_method_that_stops_passes_the_commander_by():
    names = ("stop", "tilt.stop", "emergency_stop", "move_to_stop", "clear_emergency_stop")
    assert [always_allowed(f"m3.{name}") for name in names] == [True, True, True, False, False]
