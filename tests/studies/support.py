"""Plans made for a study, and running it."""

from collections import defaultdict

from tests.support import DATA, PLAN, figures, load, refused, rows

DAY = "2025-01-01"
MEMBER = (
    "member_id",
    "birth_date",
    "sex",
    "hire_date",
    "exit_date",
    "exit_reason",
    "group",
    "weight",
)
# Nobody dies before 65, and nobody lives to 66: a pension is one payment.
ONE_PAYMENT = "age,rate\n64,0\n65,1\n"


def published(name):
    return rows(DATA / "published" / f"{name}.csv")


def csv(headings, records):
    return "".join(",".join(map(str, row)) + "\n" for row in [headings, *records])


def person(born, hired, pay=None, **more):
    """Dates are ISO, or years for 1 January."""
    day = lambda value: f"{value}-01-01" if isinstance(value, int) else value  # noqa: E731
    return {"birth_date": day(born), "hire_date": day(hired), "pay": pay or {}, **more}


def left(born, hired, day, reason, pay=None, **more):
    return person(born, hired, pay, exit_date=day, exit_reason=reason, **more)


def staff(path, people, plan=PLAN, **files):
    people = [
        defaultdict(str, {"member_id": f"m{n}", "sex": "M", "weight": 1} | each)
        for n, each in enumerate(people)
    ]
    members = csv(MEMBER, ([each[name] for name in MEMBER] for each in people))
    pay = [(p["member_id"], year, f"{pay:.2f}") for p in people for year, pay in p["pay"].items()]
    if pay:
        files["salaries"] = csv(("member_id", "year", "salary"), pay)
    return load(path, plan, members=members, **files)


def final_average(rate, years):
    return f'benefit = {{ formula = "final-average", rate = {rate}, years = {years} }}'


def plan(tier, basis, mortality='{ male = "soa:3532", female = "soa:3531" }', retired=None):
    return f"""
[plan]
code = "small"
[[tier]]
name = "main"
normal_age = 65
{tier}
[[basis]]
name = "funding"
{basis}
mortality.active = {mortality}
mortality.retired = {retired or mortality}
"""


def flags(options):
    return [
        f"--{name.rstrip('_').replace('_', '-')}="
        + (",".join(map(str, value)) if isinstance(value, list | tuple) else str(value))
        for name, value in options.items()
    ]


def study(kind, code="small", **options):
    return figures("study", kind, code, *flags(options))


def what_if(kind, code="small", **options):
    return study(kind, code, **{"basis": "funding", "date": DAY} | options)


def refusal(kind, code="small", **options):
    return refused("study", kind, code, *flags(options))


def column(records, key, by):
    return {record[by]: record[key] for record in records}
