"""Loading members, salaries and assets."""

from pathlib import Path
from typing import Any

from actuarial.errors import suggest
from plans.bulk import upsert
from plans.loading.load import FILES, FileKind, Load
from plans.models import Assets, ExitReason, Member, Plan, Salary, Tier
from sheets import cells
from sheets.reading import Column, Sheet, read_file

MEMBER_ID = Column("member_id", cells.text(64), required=True)


def load_file(load: Load, plan: Plan, kind: str, path: Path) -> None:
    sheet = read_file(path, FILES[kind].columns)
    plan.lock()
    FILES[kind].store(load, plan, sheet)
    load.warnings += sheet.warnings


def member_keys(plan: Plan) -> dict[str, int]:
    return dict(Member.objects.filter(plan=plan).order_by().values_list("identifier", "pk"))


def tier_keys(plan: Plan) -> dict[str, int]:
    """In order, so that the first is the default."""
    return dict(Tier.objects.filter(plan=plan).values_list("name", "pk"))


def _store_members(load: Load, plan: Plan, sheet: Sheet) -> None:
    sheet.refuse_duplicates("member_id")
    tiers, members = tier_keys(plan), Member.objects.filter(plan=plan)
    kept = ("exit_date", "exit_reason", "tier_id")
    stored = {row["identifier"]: row for row in members.values("identifier", *kept)}
    # The tier is written down, so that putting another tier first later moves nobody.
    unstated = {"exit_date": None, "exit_reason": "", "tier_id": next(iter(tiers.values()), None)}
    rows = []
    for number, given in sheet:
        identifier = given.pop("member_id")
        row: dict[str, Any] = {"plan_id": plan.pk, "identifier": identifier}
        row |= stored.get(identifier, unstated) | given
        if "tier" in row:
            name = row.pop("tier")
            if name and name not in tiers:
                sheet.fault(number, f"unknown tier '{name}'. {suggest(name, tiers)}")
            row["tier_id"] = tiers.get(name, unstated["tier_id"])
        for name, blank in (("name", ""), ("group", ""), ("exit_reason", ""), ("weight", 1.0)):
            if name in row and row[name] is None:
                row[name] = blank
        if fault := _dates_fault(row):
            sheet.fault(number, fault)
        rows.append(row)
    sheet.refuse_faults()
    load.counts["members"].add(upsert(members, ["identifier"], rows, load.stamp(sheet.name)))


def _dates_fault(row: dict[str, Any]) -> str:
    if row["hire_date"] <= row["birth_date"]:
        return f"hire_date {row['hire_date']} is not after birth_date {row['birth_date']}."
    if row["exit_date"] and row["exit_date"] < row["hire_date"]:
        return f"exit_date {row['exit_date']} is before hire_date {row['hire_date']}."
    if row["exit_reason"] and not row["exit_date"]:
        return f"exit_reason '{row['exit_reason']}' needs an exit_date."
    return ""


def _store_salaries(load: Load, plan: Plan, sheet: Sheet) -> None:
    sheet.refuse_duplicates("member_id", "year")
    keys = member_keys(plan)
    for number, row in sheet:
        identifier = row["member_id"]
        if identifier not in keys:
            sheet.fault(number, f"unknown member_id '{identifier}'. Load the member first.")
        row["member_id"], row["amount"] = keys.get(identifier), row.pop("salary")
    sheet.refuse_faults()
    salaries = Salary.objects.filter(member__plan=plan)
    counts = upsert(salaries, ["member_id", "year"], sheet.rows, load.stamp(sheet.name))
    load.counts["salaries"].add(counts)


def _store_assets(load: Load, plan: Plan, sheet: Sheet) -> None:
    sheet.refuse_duplicates("date")
    rows = [{"plan_id": plan.pk, **row} for row in sheet.rows]
    assets = Assets.objects.filter(plan=plan)
    load.counts["assets"].add(upsert(assets, ["date"], rows, load.stamp(sheet.name)))


FILES["members"] = FileKind(
    [
        MEMBER_ID,
        Column("birth_date", cells.day, required=True),
        Column("sex", cells.sex, required=True),
        Column("hire_date", cells.day, required=True),
        Column("name", cells.text(200)),
        Column("exit_date", cells.day),
        Column("exit_reason", cells.code({reason: reason for reason in ExitReason.values})),
        Column("tier", cells.text(100)),
        Column("group", cells.text(100)),
        Column("weight", cells.weight),
        Column("final_pay", cells.amount),
        Column("social_security", cells.amount),
    ],
    _store_members,
)
FILES["salaries"] = FileKind(
    [
        MEMBER_ID,
        Column("year", cells.year, required=True),
        Column("salary", cells.amount, required=True),
    ],
    _store_salaries,
)
FILES["assets"] = FileKind(
    [
        Column("date", cells.day, required=True),
        Column("market_value", cells.amount, required=True),
        Column("contributions", cells.amount),
        Column("benefits_paid", cells.amount),
    ],
    _store_assets,
)
