import re
import secrets
from decimal import Decimal

import pytest

from jobs.models import Job
from tests import support
from tests.site.everything import census
from tests.support import figures, rows


def log_in(page, url, username, password):
    page.goto(url)
    page.get_by_label("Username").fill(username)
    page.locator("input[name=password]").fill(password)
    page.get_by_role("button", name="Log in").click()


def test_a_valuation_started_in_a_browser_finishes_on_a_worker_and_joins_the_trend(demo, page):
    year = figures("trend", "demo")["reviews"][-1]["year"] + 1
    with support.site("demo") as (url, printed):
        log_in(page, url, "demo", re.search(r"password (\S+)", printed)[1])
        page.get_by_role("link", name="Run a valuation").click()
        page.get_by_label("Valuation date").fill(f"{year}-01-01")
        page.get_by_role("button", name="Run the valuation").click()
        page.get_by_role("link", name="See the trend").click()
        page.get_by_role("link", name=f"{year}-01-01").first.wait_for()
        drawn = page.evaluate("Chart.getChart(document.querySelector('canvas')).data")
        charts = page.locator("canvas").count()

    latest = figures("trend", "demo")["valuations"][-1]
    assert (drawn["labels"][-1], drawn["datasets"][0]["data"][-1]) == (
        str(year),
        latest["liability"],
    )
    assert charts == 8
    assert Job.objects.first().started_by == "demo"


def test_unevenly_spaced_rates_are_drawn_to_scale_and_a_comparison_loads_its_records(demo, page):
    first, second = (row["id"] for row in figures("trend", "demo")["valuations"][-2:])
    asked = ("--basis=funding", "--date=2025-01-01", "--rates=0.02,0.03,0.1")
    study = figures("study", "termination", "demo", *asked)["id"]
    with support.site("demo") as (url, printed):
        log_in(page, url, "demo", re.search(r"password (\S+)", printed)[1])
        page.goto(f"{url}admin/studies/study/{study}/change/")
        chart = "Chart.getChart(document.querySelector('canvas'))"
        low, middle, high = page.evaluate(f"{chart}.getDatasetMeta(0).data.map(at => at.x)")
        page.goto(f"{url}admin/valuations/valuation/{second}/compare/{first}/")
        page.get_by_text("Comparing the records").wait_for(state="detached")
        page.get_by_role("heading", name="Differences in the records").wait_for()

    assert (middle - low) / (high - low) == pytest.approx(1 / 8)


def test_a_whole_year_from_an_empty_installation(db, page, accessible, tmp_path):
    password = secrets.token_urlsafe()

    def follow(name, role="link"):
        page.get_by_role(role, name=name).first.click()
        accessible()

    def fill(button="Save", **values):
        for name, text in values.items():
            control = page.locator(f"[name={name}]")
            if control.evaluate("control => control.tagName") == "SELECT":
                control.select_option(text)
            else:
                control.fill(text)
        page.get_by_role("button", name=button, exact=True).click()

    def download(name, file):
        with page.expect_download() as started:
            page.get_by_role("link", name=name).click()
        started.value.save_as(tmp_path / file)
        return tmp_path / file

    with support.site("serve") as (url, printed):
        page.goto(re.search(r"administrator at (\S+)", printed)[1])
        accessible()
        fill("Create and log in", username="first", password1=password, password2=password)
        follow("Create a plan")
        fill(code="town", name="Town staff")
        follow("Enter the benefit terms")
        fill(
            name="staff",
            term_normal_age="65",
            term_benefit_formula="final-average",
            term_benefit_rate="2",
            term_benefit_years="3",
        )
        follow("Choose the assumptions")
        fill(name="funding")
        for step, (kind, text) in zip(
            ("Load the members", "Load their salaries", "Load the pensions"),
            census(3, "").items(),
            strict=True,
        ):
            (tmp_path / f"{kind}.csv").write_text(text)
            follow(step)
            page.locator("[name=file]").set_input_files(tmp_path / f"{kind}.csv")
            fill("Check the file")
            follow("Load it")
            fill("Load every row")
            follow("Back to the home page")
        follow("Enter the assets")
        fill(date="2025-01-01", market_value="450,000")
        follow("Run a valuation")
        fill("Run the valuation", date="2025-01-01")
        follow("Mark it official")
        fill("Mark it official")
        accessible()
        report = download("Report for the board", "report.pdf")

        page.goto(f"{url}admin/retirees/policy/add/?plan=1")
        accessible()
        fill(term_from_year="2024")
        page.goto(f"{url}admin/auth/user/add/")
        accessible()
        fill(
            username="second",
            password1=password,
            password2=password,
            **{"grants-0-plan": "1", "grants-0-role": "approver"},
        )
        follow("Home")
        follow("Draft a review")
        fill("Draft the review", year="2024")
        page.get_by_text("someone else must approve").wait_for()

        # By keyboard alone, as far as the login page.
        page.get_by_role("button", name="first").focus()
        page.keyboard.press("Enter")
        page.get_by_role("button", name="Log out").focus()
        page.keyboard.press("Enter")
        page.get_by_role("link", name="Log in again").wait_for()
        page.emulate_media(color_scheme="dark")
        page.goto(url)
        accessible()
        log_in(page, url, "second", password)
        follow("Open it")
        follow("Approve")
        fill("Approve and raise the pensions")
        payroll = rows(download("Payroll file", "payroll.csv"))
        follow("Members")
        follow("ZQX_0")
        follow("Trend")
        assert page.locator("html.dark").count() == 1
        page.locator("canvas").first.click()
        page.get_by_text("This is the official valuation").wait_for()

    assert report.read_bytes().startswith(b"%PDF")
    # With no Social Security, 9,000 follows the wage index's 4.43% for 2023.
    assert Decimal(payroll[0]["new_monthly"]) == Decimal("783.23")
    assert figures("trend", "town")["reviews"][0]["decided_by"] == "second"
