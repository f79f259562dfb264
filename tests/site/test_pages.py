import shutil
import subprocess
from datetime import timedelta
from email import message_from_bytes, policy
from html import unescape

import pytest
from django.conf import settings
from django.contrib.auth.models import User
from django.db import connection
from django.db.models import F
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from sqlalchemy import Engine, event

from jobs.models import Job
from pages.admin import url_of
from plans.models import Basis, Figure, Member, Plan, Salary
from retirees.models import Review
from schedules.notices import notify, send_emails
from tests.site.everything import addresses, everything
from tests.site.forms import complaint, saved, signed_in
from tests.support import CLERK, PLAN, load, refused, review, run
from valuations.running import start_valuation

MARKUP = '<img src=x> </script> {{ 7|add:7 }} {% now "Y" %} #panic("x") $x$ *b*'


def text_of(pdf):
    if not shutil.which("pdftotext"):
        pytest.skip("The PDFs were not read, because there is no pdftotext on PATH.")
    return " ".join(subprocess.check_output(["pdftotext", "-", "-"], input=pdf).decode().split())


def test_names_stay_text_on_pages_in_pdfs_and_in_emails(client, tmp_path):
    plan = everything(tmp_path, f"{MARKUP}\nBcc: x@example.org")
    Member.objects.update(name=f"{MARKUP}\nsecond line", group=MARKUP)
    Basis.objects.filter(name="funding").update(name=MARKUP)
    run("study", "decrements", "small", "--cause=death", "--from=2024", "--to=2024", "--by=group")
    run("value", "small", "--date=2025-01-01", "--basis", MARKUP)
    shown = set()
    for name, link in addresses(plan):
        response = client.get(link)
        if response.get("Content-Type") == "application/pdf":
            assert MARKUP in text_of(response.getvalue()), name
        elif response.get("Content-Type", "").startswith("text/html"):
            assert "<img src=x>" not in response.text, name
            shown |= {name} if MARKUP in unescape(response.text) else set()
    assert shown >= {
        "index",
        "plans_member_change",
        "studies_study_change",
        "valuations_valuation_trend",
    }

    plan.schedule.recipients.add(User.objects.create_superuser("told", "told@example.org"))
    plan.notice_set.update(emailed=True)
    before = set((settings.PENSIONBOOK_HOME / "mail").glob("*"))
    notify(plan, "test", "A notice.")
    send_emails()
    (file,) = set((settings.PENSIONBOOK_HOME / "mail").glob("*")) - before
    mail = message_from_bytes(file.read_bytes(), policy=policy.default)
    assert (mail["Bcc"], mail.get_content_type()) == (None, "text/plain")
    assert MARKUP in mail["Subject"]
    assert MARKUP in mail.get_content()


def test_no_page_makes_more_queries_for_more_members(db, tmp_path):
    def count(plan, browser):
        found = {}
        for name, link in addresses(plan):
            results = []
            event.listen(
                Engine, "before_cursor_execute", note := lambda *_, seen=results: seen.append(1)
            )
            with CaptureQueriesContext(connection) as records:
                browser.get(link).getvalue()
            event.remove(Engine, "before_cursor_execute", note)
            found[name] = len(records) + len(results)
        return found

    plan = everything(tmp_path)
    browser = signed_in("administrator", plan)
    browser.get("/admin/")
    few = count(plan, browser)
    run("reverse", Review.objects.get().pk, "--reason=To do it again")
    everything(tmp_path, size=40)
    run("value", "small", "--date=2025-01-01", "--basis=funding")

    many = count(plan, browser)

    # A list that has outgrown a page also counts its rows.
    assert {name: (few[name], n) for name, n in many.items() if n > few[name] + 1} == {}


def home(client):
    return " ".join(unescape(client.get("/admin/").text).split())


def test_the_home_page_compares_with_last_year_and_links_to_each_fix(client, tmp_path):
    plan = everything(tmp_path)
    draft = review(2025)["id"]
    Figure.objects.filter(series__name="awi", year__gte=2020).delete()
    Salary.objects.filter(member__identifier="ZQX_1").delete()
    run("checkdata", "small", "--date=2025-01-01")
    refused("value", "small", "--date=2025-01-01", "--basis=funding")
    failed = plan.valuation_set.first()
    page = home(client)
    waiting = start_valuation(failed.basis, failed.date, CLERK, queue=False)
    Job.objects.filter(pk=waiting.job_id).update(created=F("created") - timedelta(minutes=5))

    assert "from $" in page
    assert "in 2024" in page
    for said, link in (
        ("is a draft", reverse("admin:retirees_review_change", args=[draft])),
        ("needs awi for", reverse("admin:plans_figure_add")),
        ("failed. These members are active, with no salary", url_of(failed)),
        ("Errors in the data, which stop a valuation: 1", url_of(plan.datacheck_set.first())),
        ("hushed.csv has not been loaded", url_of(plan.upload_set.first())),
    ):
        assert f'href="{link}' in page.partition(said)[2].partition("</p>")[0], said
    assert url_of(waiting) in home(client).partition("waiting for a worker")[2].partition("</p>")[0]


def test_a_members_page_has_their_pay_valuation_and_changes(client, tmp_path):
    everything(tmp_path)
    member = Member.objects.get(identifier="ZQX_0")
    saved(client, url_of(member), name="Zelda Swift", **{"salary_set-0-amount": "54,000"})

    page = client.get(url_of(member)).text

    for said in (
        "[20000.0, 50000.0, 54000.0]",
        "name from Zelda Quill to Zelda Swift",
        "Pay for 2025: yearly rate of pay from 52,000.00 to 54,000.00",
        f"/trace/{member.pk}/",
    ):
        assert said in page
    assert "9,000.00" in client.get(url_of(Member.objects.get(identifier="ZQX_r0"))).text
    assert url_of(member) in client.get("/admin/plans/member/?q=swif").text


def test_the_report_has_its_sections_and_names_nobody(db, tmp_path):
    plan = everything(tmp_path)
    valuation = plan.valuation_set.get(basis__name="funding", date="2025-01-01")

    run("report", valuation.pk, tmp_path / "report.pdf")

    text = text_of((tmp_path / "report.pdf").read_bytes())
    sections = (
        "Summary",
        "Data",
        "Terms",
        "Assumptions",
        "Results",
        "Gain and loss",
        "Sensitivity",
        "Cash flows",
        "History",
    )
    assert all(f"{number}. {title}" in text for number, title in enumerate(sections, 1))
    assert all(
        said in text
        for said in (
            "not an actuary",
            "assets of $99,000",
            "Some members have a jump in pay.",
            "Investment",
        )
    )
    assert "ZQX_" not in text


def test_a_new_basis_takes_an_interest_rate_and_names_a_clash_in_words(client, tmp_path):
    load(tmp_path, PLAN)
    form = f"/admin/plans/basis/add/?plan={Plan.objects.get().pk}"

    clash = complaint(client, form, name="mine", term_real_return_ultimate="3")
    saved(client, form, name="mine", term_interest_ultimate="7")

    assert "cannot also have “Real return”" in clash
    assert Basis.objects.get(name="mine").parsed.interest.ultimate == 0.07
