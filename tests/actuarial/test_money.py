from decimal import Decimal
from random import Random

import pytest

from actuarial.money import EXACT, as_cents, to_cent


@pytest.mark.parametrize(
    ("amount", "cents"),
    [
        ("0.005", 1),
        ("-0.005", -1),
        ("0.00499999", 0),
        ("-0.00499999", 0),
        ("1234.56", 123456),
        # A true half cent, left just short by a ratio with no last digit.
        ("10.00499999999999999999999999999", 1001),
    ],
)
def test_half_a_cent_rounds_away_from_zero(amount, cents):
    assert as_cents(Decimal(amount)) == to_cent(Decimal(amount)) * 100 == cents


def test_cents_and_dollars_round_alike():
    random = Random(1)
    for _ in range(5000):
        amount = EXACT.divide(random.randint(-(10**9), 10**9), random.choice([3, 200, 600, 1000]))
        assert as_cents(amount) == to_cent(amount) * 100
