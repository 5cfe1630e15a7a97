"""A session's browses that have more references than the client asked for at once."""

from __future__ import annotations

import secrets
from collections.abc import Sequence

from asyncua import ua

from plc.services import limits
from plc.services.opcua.datatypes import status


class BrowsePages:
    def __init__(self) -> None:
        self._rest: dict[bytes, tuple[list[ua.ReferenceDescription], int]] = {}  # with the size of a page

    def first(self, results: Sequence[ua.BrowseResult], size: int) -> list[ua.BrowseResult]:
        """A size of 0 is no limit. Continuation points of earlier requests make room if need be."""
        pages, room = [], limits.BROWSE_CONTINUATIONS
        for result in results:
            if not 0 < size < len(result.References or []):
                pages.append(result)
            elif (room := room - 1) < 0:
                pages.append(ua.BrowseResult(status("BadNoContinuationPoints")))
            else:
                pages.append(self._page(result.References, size))
        self._rest = dict(list(self._rest.items())[-limits.BROWSE_CONTINUATIONS :])
        return pages

    def next(self, point: bytes, release: bool) -> ua.BrowseResult:
        if not (rest := self._rest.pop(point, None)):
            return ua.BrowseResult(status("BadContinuationPointInvalid"))
        return ua.BrowseResult() if release else self._page(*rest)

    def _page(self, references: list[ua.ReferenceDescription], size: int) -> ua.BrowseResult:
        page = ua.BrowseResult(References=references[:size])
        if len(references) > size:
            page.ContinuationPoint = secrets.token_bytes(16)
            self._rest[page.ContinuationPoint] = references[size:], size
        return page
