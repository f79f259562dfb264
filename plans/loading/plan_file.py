"""Loading plan.toml, the tables that it names, and the files beside it."""

import os
import tomllib
from pathlib import Path
from typing import Any, Literal

from django.core.exceptions import ValidationError
from django.db.models import Model

from actuarial.errors import Refusal, suggest
from actuarial.terms.base import MonthDay, Switch, TableName, Terms
from plans.bulk import Stamp
from plans.loading.amendments import amended_terms
from plans.loading.census import load_file
from plans.loading.load import FILES, SECTIONS, Load
from plans.loading.series import load_series
from plans.lookup import series_for, tables_for
from plans.models import Amendment, Plan, RateTable, Tier
from sheets.rate_tables import read_table_file
from sheets.reading import decode, read_bytes
from sheets.xtbml import SOA


class PlanSection(Terms):
    code: str
    name: str | None = None
    year_starts: MonthDay = "01-01"
    private: Switch | None = None
    second_approver: Switch | None = None


class SeriesSection(Terms):
    name: str
    kind: Literal["level", "rate"]
    file: str


def load_plan(load: Load, path: Path) -> Plan:
    """Given a folder, load its data files too."""
    file = path / "plan.toml" if path.is_dir() else path
    document, stamp = _read(file), load.stamp(file.name)
    section = PlanSection.parse(document["plan"], f"{file.name}, [plan]")
    plan: Plan = _save(
        load, stamp, Plan, {"code": section.code}, {"name": section.code} | section.stored()
    )
    plan.lock()
    for entry in _entries(document, "series", file):
        series = SeriesSection.parse(entry, f"{file.name}, series '{entry['name']}'")
        load_series(load, file.parent / series.file, series.name, series.kind)
    loaded: set[tuple[str, str]] = set()

    def checked(terms: Terms, where: str) -> dict[str, Any]:
        try:
            for mark, table in terms.marked(TableName):
                if (mark.kind, table) not in loaded and not table.startswith(SOA):
                    _load_table(load, plan, file.parent, table, mark.kind)
                    loaded.add((mark.kind, table))
            tables_for(plan, terms)
            series_for(terms)
        except Refusal as refusal:
            raise Refusal(f"{where}: {refusal}") from None
        load.warnings += [f"{where}: {caution}" for caution in terms.cautions()]
        return {"terms": terms.stored()}

    for heading, model in SECTIONS.items():
        stored: list[Any] = list(model._default_manager.filter(plan=plan))
        stored += Amendment.objects.filter(tier__plan=plan) if model is Tier else []
        listed = []
        for position, entry in enumerate(_entries(document, heading, file), 1):
            name, amendments = (
                entry.pop("name"),
                entry.pop("amendment", []) if model is Tier else [],
            )
            where = f"{file.name}, {heading} '{name}'"
            values = checked(model.schema.parse(entry, where), where)
            values |= {"position": position} if model is Tier else {}
            listed.append(record := _save(load, stamp, model, {"plan": plan, "name": name}, values))
            for day, terms in amended_terms(entry, amendments, where):
                key = {"tier": record, "effective": day}
                listed.append(_save(load, stamp, Amendment, key, checked(terms, where)))
        load.warnings += [
            f"The {each._meta.verbose_name} '{each}' is not in {file.name}, and stays in use."
            for each in stored
            if listed and each not in listed
        ]
    if path.is_dir():
        for kind in FILES:
            if (path / f"{kind}.csv").exists():
                load_file(load, plan, kind, path / f"{kind}.csv")
    return plan


def _read(file: Path) -> dict[str, Any]:
    try:
        document = tomllib.loads(decode(read_bytes(file), file.name))
    except tomllib.TOMLDecodeError as error:
        raise Refusal(f"{file.name} is not valid TOML: {error}.") from None
    known = ["plan", "series", *SECTIONS]
    for key in document:
        if key not in known:
            raise Refusal(f"{file.name}: unknown key '{key}'. {suggest(key, known)}")
    if "plan" not in document:
        raise Refusal(f"{file.name} has no [plan] section. Add one, with the plan's code and name.")
    return document


def _entries(document: dict[str, Any], heading: str, file: Path) -> list[dict[str, Any]]:
    entries = document.get(heading, [])
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise Refusal(f"{file.name}: start each {heading} with [[{heading}]], in double brackets.")
    names = [entry.get("name") for entry in entries]
    for name in names:
        if not isinstance(name, str) or not name.strip():
            raise Refusal(f'{file.name}: each [[{heading}]] needs a name, such as name = "main".')
        if names.count(name) > 1:
            raise Refusal(f"{file.name}: two [[{heading}]] are named '{name}'. Rename one.")
    return entries


def _load_table(load: Load, plan: Plan, folder: Path, name: str, kind: str) -> None:
    key = {"plan": plan, "name": name, "kind": kind}
    if not os.path.isfile(folder / name):  # noqa: PTH113  Path's own raises on a long name.
        if not RateTable.objects.filter(**key).exists():
            beside = [file.name for file in folder.glob("*.csv")]
            raise Refusal(
                f"Unknown {kind} table '{name}': there is no such file beside the plan. "
                f"{suggest(name, beside) if beside else 'Put it there.'}"
            )
        load.warnings.append(f"There is no file {name}, so the stored table of that name is kept.")
        return
    table = read_table_file(read_bytes(folder / name), name, kind)
    _save(load, load.stamp(name), RateTable, key, {"content": table.model_dump(mode="json")})


def _save(
    load: Load, stamp: Stamp, model: type[Model], key: dict[str, Any], values: dict[str, Any]
) -> Any:
    record = model._default_manager.filter(**key).first()
    counts = load.counts[str(model._meta.verbose_name_plural)]
    if record is None:
        record = model(**key)
        counts.added += 1
    elif all(getattr(record, name) == value for name, value in values.items()):
        counts.unchanged += 1
        return record
    else:
        counts.changed += 1
    for name, value in values.items():
        setattr(record, name, value)
    try:
        record.clean_fields()
    except ValidationError as error:
        field, (message, *_) = next(iter(error.message_dict.items()))
        what = f"{model._meta.verbose_name} {field} '{getattr(record, field)}'"
        raise Refusal(f"The {what} cannot be used. {message}") from None
    stamp.save(record)
    return record
