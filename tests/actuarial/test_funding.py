"""The two worked examples of the Society of Actuaries Pension Committee (1983)."""

import pytest

from actuarial.funding import fund
from tests.actuarial.builders import setup

TOTALS = {
    "pvfb": 11e6,
    "pvfs": 40e6,
    "pvfs_first_year": 4e6,
    "ean_liability": 8e6,
    "puc_liability": 21e6,
    "puc_normal_cost": 3e6,
}
BASIS = setup(basis={"interest": 0.06}).basis


def test_aggregate_cost():
    found = fund("aggregate", TOTALS, 5e6, BASIS)

    assert found.contribution_rate == pytest.approx(0.15)
    assert found.funded_ratio == 5 / 8


def test_normal_cost_and_twenty_years_amortization():
    found = fund("projected-unit", TOTALS, 10e6, BASIS)

    assert found.contribution == pytest.approx(3_904_745, abs=0.5)
    assert found.unfunded_liability == 11e6
    assert found.funded_ratio == 10 / 21


def test_a_surplus_lowers_the_contribution_but_not_below_nothing():
    assert fund("projected-unit", TOTALS, 32e6, BASIS).contribution == pytest.approx(
        2_095_255, abs=0.5
    )
    assert fund("projected-unit", TOTALS, 99e6, BASIS).contribution == 0


def test_without_assets_there_is_a_liability_and_no_contribution():
    found = fund("projected-unit", TOTALS, None, BASIS)

    assert (found.liability, found.funded_ratio, found.contribution) == (21e6, None, None)
