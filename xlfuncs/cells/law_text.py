"""Laws as text, such as "makeham(A=0.0007, B=5e-05, c=1.09648)". Workbooks store this form."""

import re
from dataclasses import MISSING, fields

from xlfuncs.cells.values import quote, read_number
from xlfuncs.engine.errors import NA, VALUE, ActuarialError, did_you_mean
from xlfuncs.engine.laws import LAWS, Law, parameters


def write_law(law: Law) -> str:
    """Text that reads back as exactly the same law."""
    listed = (
        f"{name}={float(value)!r}".removesuffix(".0") for name, value in parameters(law).items()
    )
    return f"{law.name}({', '.join(listed)})"


def read_law(text: str) -> Law:
    """Parameters go by name in any case, or by position. Each is a number or a fraction."""

    def refusal(reason: str, code: str = VALUE) -> ActuarialError:
        return ActuarialError(f"model is {quote(text)}: {reason}", code)

    call = re.fullmatch(r"(\w+)\s*\(([^()]*)\)", text.strip())
    if not call:
        raise refusal('write a law as "gompertz(B=0.0003, c=1.07)", with plain numbers')
    law = LAWS.get(call[1].lower())
    if law is None:
        known = f"{did_you_mean(call[1], LAWS)} The laws are {', '.join(LAWS)}"
        raise refusal(f"no law has that name.{known}", NA)
    names = {field.name.lower(): field.name for field in fields(law)}
    expected = f"{law.name} takes {', '.join(names.values())}"
    items = call[2].split(";" if ";" in call[2] else ",") if call[2].strip() else []
    if len(items) > len(names):
        raise refusal(f"{expected}. Write decimals with a point")
    given: dict[str, float] = {}
    by_name = False
    for position, item in zip(names, items, strict=False):
        key, equals, number = item.rpartition("=")
        # Otherwise the decimal comma in "omega=100,5" would set the next parameter.
        if by_name and not equals:
            raise refusal(f"{quote(item.strip())} has no name. Write decimals with a point")
        by_name = bool(equals)
        name = names.get(key.strip().lower() if equals else position)
        if name is None or name in given:
            raise refusal(f"{expected}, each once")
        given[name] = _fraction(f"{name} of {law.name}", number)
    missing = [f.name for f in fields(law) if f.name not in given and f.default is MISSING]
    if missing:
        raise refusal(f"{missing[0]} is missing; {expected}")
    return law(**given)


def _fraction(name: str, text: str) -> float:
    numerator, slash, denominator = text.strip().partition("/")
    divisor = read_number(name, denominator) if slash else 1
    if divisor == 0:
        raise ActuarialError(f"{name} is {quote(text.strip())}: it divides by 0")
    return read_number(name, read_number(name, numerator) / divisor)
