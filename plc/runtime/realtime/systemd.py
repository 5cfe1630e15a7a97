"""What a service tells systemd. Anywhere else, none of it does anything."""

from __future__ import annotations

import contextlib
import logging
import os
import socket
import sys

_SYSLOG_LEVELS = {logging.CRITICAL: 2, logging.ERROR: 3, logging.WARNING: 4, logging.INFO: 6}


def notify(message: str) -> None:
    """As sd_notify(3) does, but it never waits."""
    if address := os.environ.get("NOTIFY_SOCKET"):
        with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
            sender.setblocking(False)
            sender.sendto(message.encode(), "\0" + address[1:] if address.startswith("@") else address)


class _JournalFormat(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        level = _SYSLOG_LEVELS.get(record.levelno, 7)
        return "\n".join(f"<{level}>{line}" for line in super().format(record).splitlines())


def log_for_journal() -> None:
    """If standard error is the journal, give each line its priority, and leave the time to the journal."""
    with contextlib.suppress(OSError):
        status = os.fstat(sys.stderr.fileno())
        if os.environ.get("JOURNAL_STREAM") == f"{status.st_dev}:{status.st_ino}":
            for handler in logging.getLogger().handlers:
                handler.setFormatter(_JournalFormat())
