import gc

from django.apps import AppConfig


class PensionbookConfig(AppConfig):
    name = "pensionbook"

    def ready(self) -> None:
        from pensionbook import celery  # noqa: F401

        # A load or a review makes millions of small objects and no cycles. At Python's default
        # the collector would walk them again and again.
        gc.set_threshold(200_000, 20, 20)
