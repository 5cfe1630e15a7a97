"""asyncua's decoder, made to refuse the two things that cost more memory than their bytes do.

They are arrays of nothing, whose elements take no bytes, and matrices, which it pads. No variable is either.
"""

from __future__ import annotations

import functools
from typing import Any

from asyncua import ua
from asyncua.ua import ua_binary


@functools.cache
def restrict() -> None:
    unpack = ua_binary.unpack_uatype_array

    def unpack_array(type: ua.VariantType, data: Any) -> Any:
        if type != ua.VariantType.Null:
            return unpack(type, data)
        if ua_binary.Primitives.Int32.unpack(data) > 0:
            raise ua.UaStatusCodeError(ua.StatusCodes.BadDecodingError)
        return []

    def reshape(flat: list[Any], dimensions: list[int] | None) -> list[Any]:
        if dimensions and dimensions != [len(flat)]:
            raise ua.UaStatusCodeError(ua.StatusCodes.BadTypeMismatch)
        return flat

    ua_binary.unpack_uatype_array, ua_binary._reshape = unpack_array, reshape
