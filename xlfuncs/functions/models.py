"""Laws of mortality as text."""

from typing import Annotated

from xlfuncs.cells.law_text import write_law
from xlfuncs.cells.readers import Reader
from xlfuncs.cells.udf import udf
from xlfuncs.cells.values import read_number
from xlfuncs.engine import laws

LawParameter = Annotated[float, Reader(read_number)]


@udf
def de_moivre(omega: LawParameter, alpha: LawParameter = 1) -> str:
    """De Moivre's law, in its generalised form, as text to use as a model.

    Formula:
        l(x) = l(0) (1 - x / omega)^alpha, so that mu(x) = alpha / (omega - x)

    Args:
        omega: The age by which all have died.
        alpha: The exponent. Default 1, which spreads deaths evenly.

    Example:
        =de_moivre(100) -> de_moivre(omega=100, alpha=1)
        =npx(de_moivre(120, 1/6), 0, 30) -> 0.9532
    """
    return write_law(laws.DeMoivre(omega, alpha))


@udf
def gompertz(B: LawParameter, c: LawParameter) -> str:
    """Gompertz's law, as text to use as a model.

    Formula:
        mu(x) = B c^x

    Args:
        B: The force at age 0.
        c: The factor by which the force grows each year; at least 1.

    Example:
        =npx(gompertz(0.0003, 1.07), 50, 10) -> 0.881330
    """
    return write_law(laws.Gompertz(B, c))


@udf
def makeham(A: LawParameter, B: LawParameter, c: LawParameter) -> str:
    """Makeham's law, as text to use as a model.

    Formula:
        mu(x) = A + B c^x

    Args:
        A: The part of the force that does not depend on age; at least -B.
        B: The part that grows, at age 0. With 0 the force is constant.
        c: The factor by which that part grows each year; at least 1.

    Example:
        =makeham(0.00022, 0.0000027, 1.124) -> makeham(A=0.00022, B=2.7e-06, c=1.124)
    """
    return write_law(laws.Makeham(A, B, c))
