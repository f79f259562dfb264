from django.apps import AppConfig
from django.db.models.signals import post_migrate


class PlansConfig(AppConfig):
    name = "plans"
    verbose_name = "Records"

    def ready(self) -> None:
        from plans import built_in

        post_migrate.connect(built_in.install, sender=self)
