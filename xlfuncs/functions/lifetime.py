"""Moments of the future lifetime."""

from typing import Annotated

from xlfuncs.cells.kinds import Age, Fractional, Model, Term, Years
from xlfuncs.cells.readers import choice
from xlfuncs.cells.udf import udf
from xlfuncs.engine import lifetime
from xlfuncs.engine.arrays import Floats
from xlfuncs.engine.survival import survival_model

LifetimeKind = Annotated[str, choice("complete", "curtate")]


@udf
def life_expectancy(
    model: Model,
    x: Age,
    kind: LifetimeKind = "complete",
    n: Term = None,
    defer: Years = 0,
    fractional: Fractional = None,
) -> Floats:
    """The years that a life aged x is expected to live: all of them (T), or whole years only (K).

    Formula:
        complete: the integral of tpx over t from defer to defer + n
        curtate:  the sum of (defer + k)px over k = 1, 2, ... <= n

    Args:
        model: A life table as a range or by name, or a law as text.
        x: Exact age in years; it may be fractional.
        kind: "complete" or "curtate". Default "complete".
        n: Count at most this many years. Default: for life.
        defer: Count only the time lived after this many years. Default 0.
        fractional: Between whole ages: "udd", "constant", "balducci", "karup" or "sprague".
            Default "udd" for a table; a law is exact.

    Example:
        =life_expectancy("de_moivre(omega=120, alpha=1/6)", 30) -> 77.143
        =life_expectancy("sult", 65, "curtate") -> 22.242
    """
    return lifetime.expectation(survival_model(model, fractional), x, kind == "curtate", n, defer)


@udf
def lifetime_variance(
    model: Model,
    x: Age,
    kind: LifetimeKind = "complete",
    n: Term = None,
    defer: Years = 0,
    fractional: Fractional = None,
) -> Floats:
    """The variance of the years whose mean life_expectancy gives.

    Formula:
        complete: the integral of 2t (defer + t)px over t from 0 to n, less the mean squared
        curtate:  the sum of (2k - 1) (defer + k)px over k = 1, 2, ... <= n, less the mean squared

    Args:
        model: A life table as a range or by name, or a law as text.
        x: Exact age in years; it may be fractional.
        kind: "complete" or "curtate". Default "complete".
        n: Count at most this many years. Default: for life.
        defer: Count only the time lived after this many years. Default 0.
        fractional: Between whole ages: "udd", "constant", "balducci", "karup" or "sprague".
            Default "udd" for a table; a law is exact.

    Example:
        =SQRT(lifetime_variance("de_moivre(omega=120, alpha=1/6)", 30)) -> 21.396
    """
    return lifetime.variance(survival_model(model, fractional), x, kind == "curtate", n, defer)
