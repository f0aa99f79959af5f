"""The one exception that bad input raises, and the spreadsheet error that it becomes."""

import difflib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import numpy as np

from xlfuncs.engine.arrays import Mask

VALUE = "#VALUE!"
NUM = "#NUM!"
NA = "#N/A"


class ActuarialError(ValueError):
    """Input that has no right answer. `code` is the error that a cell shows for it."""

    def __init__(self, message: str, code: str = NUM) -> None:
        super().__init__(message)
        self.code = code


class ElementError(ActuarialError):
    """Some elements of an array have no answer; the rest can be tried again without them."""

    def __init__(self, failed: Mask, explain: Callable[[int], str]) -> None:
        super().__init__(explain(int(failed.argmax())))
        self.failed = failed
        self.explain = explain


def require(holds: Mask, explain: Callable[[int], str]) -> None:
    """Fail the elements where `holds` is false. It must have one entry per element of the call."""
    if np.count_nonzero(holds) < holds.size:
        raise ElementError(~holds, explain)


@contextmanager
def as_whole(context: str) -> Iterator[None]:
    """Where the elements are not those of the call, an error in one is an error of the whole."""
    try:
        yield
    except ElementError as error:
        raise ActuarialError(f"{context}: {error}") from None


def show(number: float) -> str:
    """A number as a message gives it."""
    return f"{number:.12g}"


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence offering the nearest known word, or nothing."""
    nearest = difflib.get_close_matches(word.lower(), list(known), n=1)
    return f' Did you mean "{nearest[0]}"?' if nearest else ""
