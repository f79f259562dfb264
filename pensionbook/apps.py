from django.apps import AppConfig


class PensionbookConfig(AppConfig):
    name = "pensionbook"

    def ready(self) -> None:
        from pensionbook import celery  # noqa: F401
