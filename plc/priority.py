"""Real-time scheduling, for the processes that have deadlines."""

from __future__ import annotations

import os


def run_first(priority: int) -> bool:
    """Put this process under SCHED_FIFO. Gives False where that is not allowed."""
    try:
        os.sched_setscheduler(0, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, os.sched_param(priority))
    except (AttributeError, OSError):
        return False
    return True
