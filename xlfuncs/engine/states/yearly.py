"""A model given by yearly matrices. A life moves at most once a year, at an evenly spread time."""

from dataclasses import dataclass

import numpy as np

from xlfuncs.engine.arrays import ROUNDING, Floats, Mask
from xlfuncs.engine.errors import ActuarialError, show
from xlfuncs.engine.states.path import NODES, WEIGHTS, Path, step_edges


@dataclass(frozen=True, eq=False)
class YearlyModel:
    states: tuple[str, ...]
    # By age, with 0 on each diagonal.
    moving: Floats
    # None where one matrix holds at every age.
    first_age: int | None

    @property
    def possible(self) -> Mask:
        return self.moving.sum(axis=0) > 0

    def check_reach(self, x: float, years: float) -> None:
        if abs(x - round(x)) > ROUNDING:
            raise ActuarialError(f"yearly matrices start from whole ages, not from {show(x)}")
        if self.first_age is None:
            return
        # A last year in which every state empties into the absorbing ones closes the table.
        transient = self.possible.any(axis=1)
        closed = (self.moving[-1][transient][:, ~transient].sum(axis=1) > 1 - 1e-12).all()
        end = self.first_age + len(self.moving)
        if x < self.first_age or x + (0 if closed else years) > end + ROUNDING:
            raise ActuarialError(f"states has matrices for ages {self.first_age} to {end - 1} only")

    def path(self, x: float, origin: int, times: Floats, leaving: Mask) -> Path:
        edges = step_edges(0, times, np.empty(0), len(self.states))
        rows = np.arange(int(edges[-1]) + 1) + round(x) - (self.first_age or 0)
        moving = self.moving.take(rows, axis=0, mode="clip") * leaving[:, None]
        chances = [np.eye(len(self.states))[origin]]
        for matrix in moving:
            chances.append(chances[-1] * (1 - matrix.sum(axis=1)) + chances[-1] @ matrix)
        whole = np.array(chances)

        def at(t: Floats) -> Floats:
            return np.stack([np.interp(t, np.arange(len(whole)), state) for state in whole.T], -1)

        nodes = edges[:-1, None] + np.diff(edges)[:, None] * NODES
        weights = (np.diff(edges)[:, None] * WEIGHTS)[..., None]
        yearly = (whole[:-1, :, None] * moving)[nodes[:, 0].astype(np.intp), None]
        return Path(
            edges, at(edges).clip(0, 1), nodes, weights * at(nodes), weights[..., None] * yearly
        )
