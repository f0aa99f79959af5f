"""Life annuities."""

from xlfuncs.cells.kinds import Age, Fractional, Frequency, Growth, Model, Rate, Term, Years
from xlfuncs.cells.udf import udf
from xlfuncs.engine import annuities
from xlfuncs.engine.arrays import Floats
from xlfuncs.engine.survival import survival_model


@udf
def annuity_due(
    model: Model,
    x: Age,
    rate: Rate,
    n: Term = None,
    m: Frequency = 1,
    defer: Years = 0,
    fractional: Fractional = None,
    growth: Growth = 0,
) -> Floats:
    """The expected present value of 1 a year, paid in advance while a life aged x survives.

    Every payment is valued on its own date under the fractional-age rule, with no shortcut. Each
    one that falls due before the term ends is paid in full: n = 2.5 makes 30 monthly payments, or
    3 yearly ones. The first year's payments total 1, whatever the deferment.

    Formula:
        the sum over t = 0, 1/m, 2/m, ... < n of
        (1/m) (1 + growth)^floor(t) v^(defer + t) l(x + defer + t) / l(x), where v = 1 / (1 + rate)

    Args:
        model: A life table as a range or by name, or a law as text.
        x: Exact age in years; it may be fractional.
        rate: Annual effective interest, such as 5%; or a range headed term and spot or forward.
        n: Years of payment, counted from the end of the deferment. Default: for life.
        m: Payments a year, or "continuous". Default 1.
        defer: Years until the first payment. Default 0.
        fractional: Between whole ages: "udd", "constant", "balducci", "karup" or "sprague".
            Default "udd" for a table; a law is exact.
        growth: The rise in the payments on each anniversary of the first, such as 2%. Default 0.

    Example:
        =annuity_due("sult", 65, 5%) -> 13.5498
        =annuity_due("sult", 65, 5%, , 12) -> 13.0860
        =annuity_due("sult", 55, 5%, 20, 1, 10, "udd", 2%) -> 8.2145
    """
    return annuities.annuity_due(survival_model(model, fractional), x, rate, n, m, defer, growth)
