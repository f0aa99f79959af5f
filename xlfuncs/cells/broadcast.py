"""Calling a function on arrays so that a bad element spoils only its own result."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlfuncs.cells.arguments import Elements, Parameter
from xlfuncs.cells.readers import Numbers
from xlfuncs.cells.results import NOT_FINITE
from xlfuncs.engine.arrays import Indices, distinct_rows
from xlfuncs.engine.errors import NA, VALUE, ActuarialError, ElementError

MAX_ELEMENTS = 20_000_000
# The engine gets so many elements at a time, which bounds its memory. An array of over 128 KB
# would come fresh from the operating system each time, at more than the cost of its arithmetic.
_CHUNK = 16_000

Errors = NDArray[np.object_]


def call_once(body: Callable[..., Any], parameters: Sequence[Parameter], values: list[Any]) -> Any:
    """The result where no argument is an array."""
    result = body(
        *[
            np.array([value]) if type(value) is float and type(p.reader) is Numbers else value
            for p, value in zip(parameters, values, strict=True)
        ]
    )
    if not isinstance(result, np.ndarray):
        return result
    result = result.item()
    if isinstance(result, str):
        return result
    if not math.isfinite(result):
        raise ActuarialError(NOT_FINITE)
    return result + 0.0


def call_each(
    body: Callable[..., Any], parameters: Sequence[Parameter], values: list[Any], pad: bool
) -> tuple[NDArray[Any], Errors | None]:
    """The array of results, and each element's error if any has one.

    A value may itself be an error. With `pad`, arrays of different lengths meet as in Excel, with
    #N/A beyond the shorter; without it they must fit as in NumPy.
    """
    shapes = {
        p.name: value.values.shape
        for p, value in zip(parameters, values, strict=True)
        if isinstance(value, Elements)
    }
    shape = _common_shape(shapes, pad)
    call = _Call(body, math.prod(shape))
    for parameter, value in zip(parameters, values, strict=True):
        if isinstance(value, Elements) and pad:
            value = _padded(parameter.name, value, shape)
        call.add(parameter, value, shape)
    call.run()
    errors = call.errors
    return call.results.reshape(shape), None if errors is None else errors.reshape(shape)


def _common_shape(shapes: dict[str, tuple[int, ...]], pad: bool) -> tuple[int, ...]:
    listed = ", ".join(f"{name} is {' by '.join(map(str, size))}" for name, size in shapes.items())
    try:
        shape = (
            tuple(map(max, zip(*shapes.values(), strict=True)))
            if pad
            else np.broadcast_shapes(*shapes.values())
        )
    except ValueError:
        raise ActuarialError(f"the arrays do not fit together: {listed}", VALUE) from None
    if math.prod(shape) > MAX_ELEMENTS:
        raise ActuarialError(f"the result would have over {MAX_ELEMENTS:,} values: {listed}")
    return shape


def _padded(name: str, elements: Elements, shape: tuple[int, ...]) -> Elements:
    sizes = elements.values.shape
    lacking = [
        (0, 0 if size == 1 else full - size) for size, full in zip(sizes, shape, strict=True)
    ]
    if not any(extra for _, extra in lacking):
        return elements
    values = np.pad(elements.values, lacking)
    errors = np.full(values.shape, ActuarialError(f"{name} is shorter than the other arrays", NA))
    errors[tuple(slice(size) for size in sizes)] = elements.errors
    return Elements(values, elements.options, errors)


def _as_slice(elements: Indices) -> Indices | slice:
    """A run of rising positions needs no copying."""
    is_run = elements[-1] - elements[0] == len(elements) - 1
    return slice(elements[0], elements[-1] + 1) if is_run else elements


class _Call:
    """A call on flat arrays, split into one engine call for each combination of options."""

    def __init__(self, body: Callable[..., Any], size: int) -> None:
        self._body = body
        self._size = size
        # For each argument: its flat array, if it has one, and the values that are not numbers.
        self._arguments: list[tuple[NDArray[Any] | None, list[Any] | None]] = []
        self.results: NDArray[Any] = np.zeros(size)
        self.errors: Errors | None = None

    def add(self, parameter: Parameter, value: Any, shape: tuple[int, ...]) -> None:
        if isinstance(value, Elements):
            flat = np.broadcast_to(value.values, shape).reshape(-1)
            self._arguments.append((flat, value.options))
            if value.errors is not None:
                self._fail(slice(None), np.broadcast_to(value.errors, shape).ravel())
        elif isinstance(value, float) and isinstance(parameter.reader, Numbers):
            self._arguments.append((np.broadcast_to(value, self._size), None))
        else:
            self._arguments.append((None, [value]))
            if isinstance(value, ActuarialError):
                self._fail(slice(None), value)

    def _fail(self, elements: Indices | slice, errors: Any) -> None:
        """An element keeps its first error."""
        if self.errors is None:
            self.errors = np.full(self._size, None)
        earlier = self.errors[elements]
        self.errors[elements] = np.where(earlier.astype(bool), earlier, errors)

    def run(self) -> None:
        for start in range(0, self._size, _CHUNK):
            chunk = slice(start, min(start + _CHUNK, self._size))
            sound = np.arange(chunk.start, chunk.stop)
            self._run_chunk(
                sound if self.errors is None else sound[~self.errors[chunk].astype(bool)]
            )

    def _run_chunk(self, sound: Indices) -> None:
        varying = [flat[sound] for flat, options in self._arguments if options and flat is not None]
        if not varying or not len(sound):
            self._run_group(sound)
            return
        _, group = distinct_rows(*varying)
        order = sound[np.argsort(group, kind="stable")]
        for elements in np.split(order, np.bincount(group).cumsum()[:-1]):
            self._run_group(elements)

    def _run_group(self, elements: Indices) -> None:
        while len(elements):
            try:
                results = self._body(*(self._part(*each, elements) for each in self._arguments))
            except ElementError as error:
                failed = np.flatnonzero(error.failed).tolist()
                self._fail(elements[failed], [ActuarialError(error.explain(at)) for at in failed])
                elements = elements[~error.failed]
            except ActuarialError as error:
                self._fail(elements, error.with_traceback(None))
                return
            else:
                self._store(elements, results)
                return

    def _part(self, flat: NDArray[Any] | None, options: list[Any] | None, elements: Indices) -> Any:
        if options:
            return options[0 if flat is None else flat[elements[0]]]
        assert flat is not None
        return flat[: len(elements)] if flat.strides == (0,) else flat[_as_slice(elements)]

    def _store(self, elements: Indices, results: Any) -> None:
        if isinstance(results, str):
            self.results = self.results.astype(object, copy=False)
            self.results[elements] = results
            return
        self.results[_as_slice(elements)] = results + 0.0
        finite = np.isfinite(results)
        if not finite.all():
            self._fail(elements[~finite], ActuarialError(NOT_FINITE))
