from django.apps import AppConfig


class ValuationsConfig(AppConfig):
    name = "valuations"

    def ready(self) -> None:
        from jobs import runner
        from valuations import running

        runner.register(running.KIND, running.run)
