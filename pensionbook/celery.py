"""The Celery application: `celery -A pensionbook worker`."""

import os

from celery import Celery, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pensionbook.settings")

app = Celery("pensionbook")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
# The site's threads send tasks too, and Celery's "current" app belongs to one thread.
app.set_default()
# With a receiver here, Celery leaves logging as the settings have it.
signals.setup_logging.connect(lambda **_: None, weak=False)
