import re

from jobs.models import Job
from tests import support
from tests.support import figures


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
        page.get_by_role("link", name=f"{year}-01-01").wait_for()
        drawn = page.evaluate("Chart.getChart(document.querySelector('canvas')).data")
        charts = page.locator("canvas").count()

    latest = figures("trend", "demo")["valuations"][-1]
    assert (drawn["labels"][-1], drawn["datasets"][0]["data"][-1]) == (
        str(year),
        latest["liability"],
    )
    assert charts == 4
    assert Job.objects.first().started_by == "demo"
