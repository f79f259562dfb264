"""Draft and approve a review of 100,000 retirees, in a scratch SQLite installation."""

import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from io import StringIO
from pathlib import Path
from random import Random

import django
from django.core.management import call_command

RETIREES = 100_000
PLAN = """
[plan]
code = "bench"

[[tier]]
name = "main"
normal_age = 65
benefit = { formula = "final-average", rate = 0.02, years = 3 }

[[basis]]
name = "funding"
interest = 0.06
salary = 0.03
mortality.active = { male = "soa:3532", female = "soa:3531" }
mortality.retired = { male = "soa:3534", female = "soa:3533" }

[[policy]]
name = "usual"
social_security = { series = "ss-cola" }
wages = { series = "awi", lag = 1 }
"""


def write_plan(folder: Path) -> None:
    random = Random(1)
    (folder / "plan.toml").write_text(PLAN)
    with (folder / "pensions.csv").open("w") as file:
        file.write("member_id,birth_date,sex,start_date,annual_pension,social_security,")
        file.write("final_average_salary\n")
        for number in range(RETIREES):
            year, month = random.randint(1995, 2024), random.randint(1, 12)
            pay = random.randint(20_000, 120_000)
            file.write(
                f"R{number},{year - 63}-{month:02}-15,{random.choice('FM')},{year}-{month:02}-01,"
                f"{pay * random.uniform(0.2, 0.6):.2f},{pay * 0.3:.0f},{pay}\n"
            )


@contextmanager
def timed(what: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    print(f"{what}: {time.perf_counter() - start:.1f} s")


def run(*arguments: str) -> None:
    call_command(*arguments, stdout=StringIO(), stderr=StringIO())


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ |= {"PENSIONBOOK_HOME": scratch, "DATABASE_URL": ""}
        os.environ["DJANGO_SETTINGS_MODULE"] = "pensionbook.settings"
        django.setup()
        write_plan(Path(scratch))
        run("migrate")
        run("load", "plan", scratch)
        # With a valuation on record, a draft also prices its increases.
        run("value", "bench", "--date=2025-01-01", "--basis=funding")
        with timed(f"Draft a review of {RETIREES:,} retirees"):
            run("review", "bench", "--year=2025", "--policy=usual")
        with timed("Approve it"):
            run("approve", "1")


if __name__ == "__main__":
    main()
