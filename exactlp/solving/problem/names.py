"""The names of a problem's variables or constraints, and automatic ones for those that have none."""

import re
from bisect import bisect_left
from collections.abc import Mapping
from typing import Any

from exactlp.base.arguments import Kind, require
from exactlp.base.errors import InputError
from exactlp.base.rationals import quote

_NAME = Kind("a string that is not empty", lambda value: isinstance(value, str) and bool(value))


class Namer:
    """The source of new names for one `kind` of part. An automatic name is `stem` and a number.

    That number is the first free one from the count of parts on. Once old parts are removed, a long stretch
    of numbers from there may be taken, so each number is looked at only once, and the free ones are kept.
    """

    def __init__(self, kind: str, stem: str) -> None:
        self._kind, self._stem = kind, stem
        self._seen = 0  # Every free number below this is in `_free`, which may also hold some taken ones.
        self._free: list[int] = []

    def new(self, name: str | None, taken: Mapping[str, Any]) -> str:
        """Return the name if it is free, or for None an automatic one."""
        if name is None:
            return self._automatic(taken)
        require("name", name, _NAME)
        if name in taken:
            raise InputError(f"two {self._kind}s are named {quote(name)}")
        return str(name)

    def _automatic(self, taken: Mapping[str, Any]) -> str:
        free = self._free
        while True:
            if (place := bisect_left(free, len(taken))) == len(free):
                free.append(self._seen)
                self._seen += 1
            elif (name := f"{self._stem}{free[place]}") in taken:
                del free[place]
            else:
                return name

    def release(self, name: str) -> None:
        """Note that the part with this name has been removed."""
        if (found := re.fullmatch(f"{self._stem}([0-9]{{1,18}})", name)) and (
            number := int(found[1])
        ) < self._seen:
            place = bisect_left(self._free, number)
            if self._free[place : place + 1] != [number]:
                self._free.insert(place, number)
