"""Ages, service and plan years."""

from datetime import date, timedelta

import numpy as np

from actuarial.arrays import Dates, Ints


def completed_months(start: Dates | np.datetime64, end: Dates | np.datetime64) -> Ints:
    """A month completes on the same day number or, in a month without it, on the next 1st."""
    first, last = start.astype("datetime64[M]"), end.astype("datetime64[M]")
    short = (end - last) < (start - first)
    return np.asarray((last - first).astype(np.int64) - short, dtype=np.int64)


def nearest_years(months: Ints) -> Ints:
    return (months + 6) // 12


def ages(birth: Dates, day: np.datetime64, rule: str) -> Ints:
    months = completed_months(birth, day)
    return months // 12 if rule == "last-birthday" else nearest_years(months)


def years_on(day: date, years: int) -> date:
    """The same day in another year. 29 February becomes 1 March, as in counting months."""
    return date(day.year + years, day.month, 1) + timedelta(day.day - 1)


def plan_year(day: date, year_starts: str) -> int:
    """The plan year that holds a day. It is named for the calendar year in which it starts."""
    return day.year if day >= on_day(day.year, year_starts) else day.year - 1


def on_day(year: int, month_day: str) -> date:
    """The date of a day such as "07-01" in a year."""
    return date.fromisoformat(f"{year:04}-{month_day}")


def is_month_day(text: str) -> bool:
    """Whether text such as "07-01" names a day that every year has."""
    try:
        return on_day(2001, text).strftime("%m-%d") == text
    except ValueError:
        return False
