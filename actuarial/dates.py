"""Ages, service and plan years."""

from datetime import date, timedelta

import numpy as np

from actuarial.arrays import Dates, Ints

DAYS = "datetime64[D]"


def months_and_days(days: Dates | np.datetime64) -> tuple[Ints, Ints]:
    """Each day's month, counted from 1970, and the days since that month's first."""
    numbers = np.asarray(days, DAYS).view(np.int64)
    low, high = (int(numbers.min()), int(numbers.max())) if numbers.size else (0, 0)
    # A calendar is slow to work out. Where days repeat, it is done once for each.
    if repeats := high - low < numbers.size // 2:
        days = np.arange(low, high + 1).astype(DAYS)
    months = days.astype("datetime64[M]")
    found = np.asarray(months.astype(np.int64)), np.asarray((days - months).astype(np.int64))
    return (found[0][numbers - low], found[1][numbers - low]) if repeats else found


def completed_months(start: Dates | np.datetime64, end: Dates | np.datetime64) -> Ints:
    """A month completes on the same day number or, in a month without it, on the next 1st."""
    (first, days_in), (last, days_then) = months_and_days(start), months_and_days(end)
    with np.errstate(over="ignore"):  # With a day missing, the answer means nothing.
        return np.asarray(last - first - (days_then < days_in), dtype=np.int64)


def calendar_years(days: Dates) -> Ints:
    return months_and_days(days)[0] // 12 + 1970


def nearest_years(months: Ints) -> Ints:
    return (months + 6) // 12


def ages(birth: Dates, day: Dates | np.datetime64, rule: str) -> Ints:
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


def months_on(days: Dates, months: Ints | int) -> Dates:
    """The day on which so many months are complete."""
    month = days.astype("datetime64[M]")
    later: Dates = np.minimum((month + months) + (days - month), month + months + 1)
    return later


def year_firsts(years: Ints, year_starts: str) -> Dates:
    """The first day of each plan year."""
    month, day = map(int, year_starts.split("-"))
    firsts: Dates = (12 * (years - 1970) + month - 1).astype("datetime64[M]").astype(DAYS) + day - 1
    return firsts
