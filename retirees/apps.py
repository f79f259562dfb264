from django.apps import AppConfig


class RetireesConfig(AppConfig):
    name = "retirees"

    def ready(self) -> None:
        from jobs import runner
        from plans.loading.load import FILES, SECTIONS
        from retirees import drafting, loading, replaying
        from retirees.models import Policy

        FILES["pensions"] = loading.PENSIONS
        SECTIONS["policy"] = Policy
        runner.register(drafting.KIND, drafting.run)
        runner.register(replaying.KIND, replaying.run)
