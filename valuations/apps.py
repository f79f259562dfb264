from django.apps import AppConfig


class ValuationsConfig(AppConfig):
    name = "valuations"

    def ready(self) -> None:
        from jobs import runner
        from valuations import gains, running

        runner.register(running.KIND, running.run)
        runner.register(gains.KIND, gains.run)
