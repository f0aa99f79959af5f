"""The messages behind the latest errors in cells, which can show only a code."""

from collections import deque
from typing import NamedTuple

CAPACITY = 200


class LoggedError(NamedTuple):
    function: str
    code: str
    message: str


_log: deque[LoggedError] = deque(maxlen=CAPACITY)


def record(error: LoggedError) -> None:
    _log.append(error)


def latest(count: int) -> list[LoggedError]:
    """Newest first, and each only once."""
    return list(dict.fromkeys(reversed(_log.copy())))[:count]


def clear() -> None:
    _log.clear()
