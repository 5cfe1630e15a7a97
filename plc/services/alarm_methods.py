"""What operators do to alarms, as methods under `plc`. The HMI and OPC UA's own methods end here too."""

from __future__ import annotations

from plc.files.diagnostics import UnknownName
from plc.services.alarms import LONGEST_SHELVING, AlarmList, Condition
from plc.services.dispatcher import CALLER, Refusal, RefusalCause
from plc.services.extensions import Argument, Method

_ALARM, _COMMENT = Argument("Its path"), Argument("For the record", str, "")


class AlarmMethods:
    alarms: AlarmList  # set once the extensions, of which these are a part, have declared their alarms

    def declared(self) -> dict[str, Method]:
        shelving = {
            "alarm": _ALARM,
            "seconds": Argument(f"For how long; at most {LONGEST_SHELVING:g}", float),
            "comment": _COMMENT,
            "one_shot": Argument("It also ends when the alarm goes", bool, False),
        }
        return {
            f"plc.{run.__name__}": Method(description, run, arguments, "operator", False)
            for run, description, arguments in (
                (
                    self.acknowledge,
                    "Acknowledge an alarm, or all that are below a path",
                    {"alarm": Argument("A path; all alarms if empty", str, ""), "comment": _COMMENT},
                ),
                (
                    self.confirm,
                    "Record that the cause of an acknowledged alarm has been dealt with",
                    {"alarm": _ALARM, "comment": _COMMENT},
                ),
                (
                    self.comment,
                    "Add a comment to an alarm",
                    {"alarm": _ALARM, "comment": Argument("Its text")},
                ),
                (self.shelve, "Keep an alarm from asking for attention for a time", shelving),
                (self.unshelve, "End an alarm's shelving", {"alarm": _ALARM}),
            )
        }

    async def acknowledge(self, alarm: str, comment: str) -> str:
        conditions = self.alarms.conditions
        named = [each for path, each in conditions.items() if f"{path}.".startswith(f"{alarm}.") or not alarm]
        if not named:
            raise UnknownName("alarm", alarm, conditions)
        waiting = [each for each in named if not each.last.acknowledged]
        for condition in waiting:
            self.alarms.acknowledge(condition, CALLER.get().name, comment)
        return f"{len(waiting)} acknowledged"

    async def confirm(self, alarm: str, comment: str) -> str:
        if (condition := self._find(alarm)).last.confirmed:
            raise Refusal(RefusalCause.STATE, f"{alarm} is confirmed already, or is not yet acknowledged")
        self.alarms.confirm(condition, CALLER.get().name, comment)
        return ""

    async def comment(self, alarm: str, comment: str) -> str:
        self.alarms.comment(self._find(alarm), CALLER.get().name, comment)
        return ""

    async def shelve(self, alarm: str, seconds: float, comment: str, one_shot: bool) -> str:
        if not 0 < seconds <= LONGEST_SHELVING:
            raise Refusal(RefusalCause.RANGE, f"seconds must be above 0 and at most {LONGEST_SHELVING:g}")
        self.alarms.shelve(self._find(alarm), CALLER.get().name, comment, seconds, one_shot)
        return ""

    async def unshelve(self, alarm: str) -> str:
        if not (condition := self._find(alarm)).last.shelved_until:
            raise Refusal(RefusalCause.STATE, f"{alarm} is not shelved")
        self.alarms.unshelve(condition, CALLER.get().name)
        return ""

    def _find(self, alarm: str) -> Condition:
        if alarm not in self.alarms.conditions:
            raise UnknownName("alarm", alarm[:500], self.alarms.conditions)
        return self.alarms.conditions[alarm]
