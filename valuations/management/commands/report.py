from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from actuarial.errors import Refusal
from jobs.commands import Command as Base
from valuations.frozen import find_valuation
from valuations.report import report_pdf


class Command(Base):
    help = "Write a valuation's report for the board, as a PDF."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("valuation_id", type=int)
        parser.add_argument("file", type=Path)
        self.add_format(parser)

    def handle(self, *args: Any, valuation_id: int, file: Path, **options: Any) -> None:
        valuation = find_valuation(valuation_id)
        try:
            file.write_bytes(report_pdf(valuation))
        except OSError as error:
            raise Refusal(f"Cannot write {file}: {error.strerror}.") from None
        self.exported(file, valuation.plan_id)
        self.show({"path": str(file)}, [f"Wrote {file}"])
