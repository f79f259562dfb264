from decimal import Decimal

import pytest
from django.apps import apps
from django.db import IntegrityError, connection

from plans.models import Figure, Member, Plan, Salary, Series
from tests.support import CASES, MEMBERS, PLAN, SALARIES, figures, folder, load, refused, run


def sizes():
    return {model: model.objects.count() for model in apps.get_models()}


@pytest.mark.parametrize("case", ["sample", "retirees-1970", "texas-trs-2024"])
def test_loading_again_duplicates_nothing(db, case):
    run("load", "plan", CASES / case)
    before = sizes()

    counts = figures("load", "plan", CASES / case)["counts"].values()

    assert sizes() == before
    assert {(each["added"], each["changed"]) for each in counts} == {(0, 0)}


def test_a_changed_value_keeps_its_history(db, tmp_path):
    load(tmp_path, members=MEMBERS, salaries=SALARIES)
    (tmp_path / "new.csv").write_text(SALARIES.replace("50000", "51000.10"))

    run("load", "salaries", tmp_path / "new.csv", "--plan", "small")

    new, old = Salary.objects.get().history.all()
    assert (old.amount, new.amount) == (50000, Decimal("51000.10"))
    assert new.history_change_reason.startswith("Loaded from new.csv, by ")
    with connection.cursor() as cursor:
        cursor.execute("SELECT amount FROM plans_salary")
        assert cursor.fetchone() == (5_100_010,)


def test_a_missing_column_is_left_alone_and_a_blank_cell_clears(db, tmp_path):
    header, row = MEMBERS.splitlines()
    load(tmp_path, members=f"{header},name,group\n{row},Ann,Office\n")

    load(tmp_path, members=f"{header},group\n{row},\n")

    assert Member.objects.values_list("name", "group").get() == ("Ann", "")


def test_a_new_first_tier_moves_nobody(db, tmp_path):
    load(tmp_path, members=MEMBERS)

    load(tmp_path, PLAN.replace('name = "main"', 'name = "newer"'))

    assert Member.objects.get().tier.name == "main"


def test_a_dry_run_stores_nothing(db):
    before = sizes()

    result = figures("load", "plan", CASES / "sample", "--dry-run")

    assert result["counts"]["salaries"]["added"] == 176
    assert sizes() == before


def test_an_unused_column_is_reported(db, tmp_path):
    result = load(tmp_path, members=MEMBERS, salaries="member_id,year,salary,extra\nA1,2025,5,1\n")

    assert "column 'extra' was not used" in result["warnings"][0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("interest = 0.05", "interest = 5", "for 5% write 0.05"),
        ("rate = 0.02", "rate = 1.75", "for 1.75% write 0.0175"),
        ("interest = 0.05", 'interest = "5%"', "valid number"),
        ("interest = 0.05", "interest = nan", "finite"),
        ("interest =", "intrest =", "unknown key 'intrest'. Did you mean 'interest'?"),
        ("interest = 0.05", "", "without interest needs inflation and real_return"),
        ("salary = 0.03", "salary = 0.03\nproductivity = 0.01", "cannot also have productivity"),
        ("salary = 0.03", 'salary = 0.03\nmerit = "m.csv"', "Unknown merit table 'm.csv'"),
        ("soa:3532", "soa:99999", "Unknown table soa:99999"),
        ("years = 3", "yeras = 3", "benefit: unknown key 'yeras'. Did you mean 'years'?"),
        ("final-average", "final", "'final-average'"),
        ("normal_age = 65", "", "normal_age: this is required"),
        ("normal_age = 65", 'normal_age = 65\nlate = "flat"', "needs late_rate"),
        ('"awi"', '"awii"', "Did you mean 'awi'?"),
        ("[[tier]]", "[[teir]]", "Did you mean 'tier'?"),
        ("[[tier]]", "[tier]", "double brackets"),
        ('code = "small"', 'code = "a b"', "plan code 'a b' cannot be used"),
        ("[plan]", "[plan", "not valid TOML"),
    ],
)
def test_faulty_terms_are_named_and_nothing_is_stored(db, tmp_path, old, new, message):
    assert message in refused("load", "plan", folder(tmp_path, PLAN.replace(old, new)))

    assert not Plan.objects.exists()


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("members", MEMBERS + "A1,1980-01-01,F,2010-01-01", "row 3: member_id 'A1' repeats row 2"),
        ("members", MEMBERS + "B,1970-02-30,F,2010-01-01", "row 3: birth_date '1970-02-30'"),
        ("members", MEMBERS + "B,1970-01-01,X,2010-01-01", "sex 'X' is not one of M, F"),
        ("members", MEMBERS + "B,2011-01-01,F,2010-01-01", "not after birth_date"),
        ("members", MEMBERS + "B,1970-01-01,F", "hire_date is blank"),
        ("members", "member_id,sex\n", "has no column birth_date, hire_date"),
        (
            "members",
            "member_id,birth_date,sex,hire_date,tier\nB,1970-01-01,F,2010-01-01,man",
            "'main'",
        ),
        ("salaries", SALARIES + "Z,2025,1", "member_id 'Z' is not a member"),
        ("salaries", SALARIES + "A1,2024,-1", "salary '-1' is negative"),
        ("salaries", SALARIES + "A1,2024,", "salary is blank"),
        ("salaries", SALARIES + "A1,2024,NaN", "not a number"),
        ("salaries", SALARIES + "A1,2024,50,000", "it has 4 cells"),
        ("assets", "date,market_value\n2025-13-01,5", "not a day of the calendar"),
    ],
)
def test_a_faulty_file_is_located_and_nothing_is_stored(db, tmp_path, name, text, message):
    before = sizes()

    complaint = refused("load", "plan", folder(tmp_path, **{"members": MEMBERS, name: text}))

    assert f"{name}.csv" in complaint
    assert message in complaint
    assert sizes() == before


@pytest.mark.parametrize("change", [{"sex": "X"}, {"weight": 0}, {"exit_date": "1999-01-01"}])
def test_the_database_refuses_an_impossible_member(db, tmp_path, change):
    load(tmp_path, members=MEMBERS)

    with pytest.raises(IntegrityError):
        Member.objects.update(**change)


def test_migrate_brings_the_series_and_keeps_what_staff_entered(db, tmp_path):
    awi = Series.objects.get(name="awi").figures
    (tmp_path / "awi.csv").write_text("period,value\n2024,70000\n")
    run("load", "series", tmp_path / "awi.csv", "--name=awi", "--kind=level")
    awi.filter(year=2023).update(value=1)
    awi.filter(year=2022).delete()

    run("migrate")

    found = [awi.get(year=year).value for year in (2022, 2023, 2024)]
    assert found == [Decimal("63795.13"), Decimal("66621.80"), 70000]
    assert Series.objects.count() == 7
    assert not Figure.objects.filter(series__name="cpi-u", year=2025, month=10).exists()


@pytest.mark.parametrize(
    ("text", "name", "kind", "message"),
    [
        ("period,rate\n2024,5\n", "mine", "rate", "for 5% write 0.05"),
        ("period,rate\n2024,0.05\n", "mine", "level", "its kind must be rate"),
        ("period,value\n2024,0\n", "mine", "level", "above 0"),
        ("period,value\n2024-13,1\n", "mine", "level", "not a period"),
        ("period,value\n2024-01,1\n", "awi", "level", "mix whole years with months"),
        ("period,rate\n2024,0.05\n", "awi", "rate", "is of kind level"),
    ],
)
def test_a_faulty_series_is_refused(db, tmp_path, text, name, kind, message):
    (tmp_path / "s.csv").write_text(text)

    assert message in refused("load", "series", tmp_path / "s.csv", "--name", name, "--kind", kind)

    assert not Series.objects.filter(name="mine").exists()
