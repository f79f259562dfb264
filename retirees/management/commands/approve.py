from argparse import ArgumentParser
from typing import Any

from actuarial.errors import Refusal
from jobs.actors import Actor
from jobs.commands import Command as Base
from retirees import results
from retirees.approval import approve
from retirees.models import Review


class Command(Base):
    help = "Approve a draft review, and post its increases to the pensions' ledgers."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("review_id", type=int, help="the id that the review command printed")
        self.add_format(parser)

    def handle(self, *args: Any, review_id: int, **options: Any) -> None:
        review = Review.objects.filter(pk=review_id).first()
        if review is None:
            raise Refusal(f"There is no review {review_id}. Use the id that `review` printed.")
        approve(review, Actor.at_terminal())
        self.show(*results.report(review))
