from jobs.actors import Actor
from pages.forms import ActionForm


class EventForm(ActionForm):
    """A life event, which shows its working before anything is recorded."""

    permissions = ["plans.change_member", "retirees.add_pension", "retirees.change_pension"]
    preview_button = "Show the working"

    @property
    def actor(self) -> Actor:
        return Actor.of(self.request)
