"""Every kind of study."""

from studies.kinds import (
    accrual,
    comparison,
    decrements,
    economic_history,
    entry_age_rates,
    expected_pay,
    floor_cost,
    indexing,
    inflation,
    late_retirement,
    late_retirement_cost,
    level_pay,
    member_scale,
    rate_bands,
    rate_grid,
    salary_scale,
    scale_family,
    termination,
)

FAMILIES = {
    "Learn from the plan's history": [
        salary_scale.KIND,
        expected_pay.KIND,
        decrements.KIND,
        economic_history.KIND,
        scale_family.KIND,
        member_scale.KIND,
        entry_age_rates.KIND,
    ],
    "Ask what if": [
        inflation.KIND,
        rate_grid.KIND,
        rate_bands.KIND,
        late_retirement.KIND,
        late_retirement_cost.KIND,
        termination.KIND,
        accrual.KIND,
        indexing.KIND,
        level_pay.KIND,
        floor_cost.KIND,
        comparison.KIND,
    ],
}
KINDS = {kind.name: kind for family in FAMILIES.values() for kind in family}
