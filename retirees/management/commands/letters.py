from argparse import ArgumentParser
from pathlib import Path

from actuarial.errors import Refusal
from retirees.letters import BATCH, letters_pdf
from retirees.management.base import ReviewCommand
from retirees.models import Review
from store.lines import Lines
from store.tables import review_lines


class Command(ReviewCommand):
    help = f"Write a review's letters to its retirees, as PDF files of up to {BATCH} pages."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("folder", type=Path)

    def act(self, review: Review) -> None:
        lines, folder, files = Lines(review_lines, review.job), self.options["folder"], []
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for first in range(0, len(lines), BATCH):
                path = folder / f"review-{review.pk}-letters-{first // BATCH + 1:03}.pdf"
                path.write_bytes(letters_pdf(review, lines[first : first + BATCH]))
                files.append(str(path))
        except OSError as error:
            raise Refusal(f"Cannot write to {folder}: {error.strerror}.") from None
        self.exported(folder, review.plan_id)
        self.show({"files": files}, ["\n".join(files)])
