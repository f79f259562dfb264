"""Money that someone is paid: exact, and rounded in one place."""

from decimal import ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal
from functools import lru_cache

CENT = Decimal("0.01")
EXACT = Context(prec=50, rounding=ROUND_HALF_UP)
_NOISE = Decimal("1e-20")


def to_cent(amount: Decimal) -> Decimal:
    """Round half up to the cent."""
    # A ratio such as 310 / 300 has no last digit, which can leave a true half cent just short.
    return EXACT.quantize(EXACT.quantize(amount, _NOISE), CENT)


def down_to_cent(amount: Decimal) -> Decimal:
    return EXACT.quantize(amount, _NOISE).quantize(CENT, ROUND_FLOOR, EXACT)


def as_cents(amount: Decimal) -> int:
    return int(to_cent(amount) * 100)


def from_cents(cents: int) -> Decimal:
    return Decimal(cents).scaleb(-2)


@lru_cache
def exact(rate: float) -> Decimal:
    """The number as it was typed: 0.03, not the nearest binary fraction."""
    return Decimal(repr(rate))
