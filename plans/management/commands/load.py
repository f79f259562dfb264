from argparse import ArgumentParser
from dataclasses import asdict, astuple
from pathlib import Path
from typing import Any

from jobs.actors import Actor
from jobs.commands import Command as Base
from plans.loading.census import load_file
from plans.loading.load import FILES, loading
from plans.loading.plan_file import load_plan
from plans.loading.series import load_series
from plans.lookup import find_plan
from sheets.writing import Heading, Listing

_HEADINGS = [
    Heading("records", "Records"),
    *(Heading(key, key.capitalize(), "number") for key in ("added", "changed", "unchanged")),
]


class Command(Base):
    help = "Load a plan, one of its files, or an index series. All of it is stored, or none."

    def add_arguments(self, parser: ArgumentParser) -> None:
        kinds = parser.add_subparsers(dest="what", required=True)
        for what in ("plan", *FILES, "series"):
            about = "a plan.toml, or a plan folder" if what == "plan" else f"a file of {what}"
            each = kinds.add_parser(what, help=about)
            each.add_argument("path", type=Path, help=about)
            each.add_argument("--dry-run", action="store_true", help="check it, and store nothing")
            self.add_format(each)
            if what in FILES:
                each.add_argument("--plan", required=True, metavar="CODE")
            if what == "series":
                each.add_argument("--name", required=True)
                each.add_argument("--kind", required=True, choices=["level", "rate"])

    def handle(self, *args: Any, what: str, path: Path, dry_run: bool, **options: Any) -> None:
        with loading(Actor.at_terminal(), dry_run=dry_run) as load:
            if what == "plan":
                load_plan(load, path)
            elif what == "series":
                load_series(load, path, options["name"], options["kind"])
            else:
                load_file(load, find_plan(options["plan"]), what, path)
        title = f"Checked {path}, and stored nothing" if dry_run else f"Loaded {path}"
        self.show(
            {
                "dry_run": dry_run,
                "counts": {name: asdict(counts) for name, counts in load.counts.items()},
                "warnings": load.warnings,
            },
            [Listing(title, _HEADINGS, [(n, *astuple(c)) for n, c in load.counts.items()])],
        )
