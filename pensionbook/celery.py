"""The Celery application: `celery -A pensionbook worker`."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pensionbook.settings")

app = Celery("pensionbook")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
# The site's threads send tasks too, and Celery's "current" app belongs to one thread.
app.set_default()
