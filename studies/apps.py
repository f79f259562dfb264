from django.apps import AppConfig


class StudiesConfig(AppConfig):
    name = "studies"

    def ready(self) -> None:
        from jobs import runner
        from studies import adopting, running

        runner.register(running.KIND, running.run)
        runner.register(adopting.KIND, adopting.run)
