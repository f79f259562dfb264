from django.apps import AppConfig


class AccessConfig(AppConfig):
    name = "access"

    def ready(self) -> None:
        from access import backends, witness
        from pages import rights

        rights.register(backends.read_rights)
        witness.listen()
