"""The files that SysFile's functions reach under `plc test`: those of one folder, and no others."""

from __future__ import annotations

import itertools
import re
from pathlib import Path
from typing import IO, Any

ROUTINE = "__SERVE_FILE"  # the library's twincat/sysfile/files.st declares it, and its request

_OK, _FAILED, _PARAMETER, _NO_OBJECT, _INVALID_HANDLE = 0x00, 0x01, 0x02, 0x10, 0x14
_MOST_OPEN = 64
_MODES = {
    **{"AM_READ": "rb", "AM_WRITE": "wb", "AM_APPEND": "ab"},
    **{"AM_READ_PLUS": "r+b", "AM_WRITE_PLUS": "w+b", "AM_APPEND_PLUS": "a+b"},
}
_ROOT = re.compile(r"^(?:%\w+%|[A-Za-z]:)?/*")  # a drive, or a placeholder such as %TC_BOOTPRJPATH%


class Folder:
    def __init__(self, path: Path) -> None:
        self._path = path.resolve()
        self._open: dict[int, IO[bytes]] = {}
        self._handles = itertools.count(1)

    def serve(self, request: Any) -> None:
        try:
            request.result = self._result(request)
        except FileNotFoundError:
            request.result = _NO_OBJECT
        except (OSError, RuntimeError):
            request.result = _FAILED

    def close(self) -> None:
        while self._open:
            self._open.popitem()[1].close()

    def _result(self, request: Any) -> int:
        if request.action in ("open", "delete"):
            path = (self._path / _ROOT.sub("", request.name.replace("\\", "/"))).resolve()
            if not path.is_relative_to(self._path) or request.mode not in _MODES:
                return _PARAMETER
            if request.action == "delete":
                path.unlink()
            elif len(self._open) == _MOST_OPEN:
                return _FAILED
            else:
                request.handle = next(self._handles)
                self._open[request.handle] = path.open(_MODES[request.mode], buffering=0)
        elif (file := self._open.get(request.handle)) is None:
            return _INVALID_HANDLE
        elif request.action == "read":
            data = file.read(request.size)
            request.data, request.size = data.ljust(len(request.data), b"\0"), len(data)
        elif request.action == "write":
            file.write(bytes(request.data[: request.size]))
        else:
            self._open.pop(request.handle).close()
        return _OK
