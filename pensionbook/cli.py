"""The `pensionbook` command."""

import atexit
import gc
import os
import sys

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pensionbook.settings")
    atexit.register(gc.freeze)  # A last search for garbage would only delay the exit.
    try:
        # Django's own start-up hides a fault in the settings behind "unknown command".
        __import__(os.environ["DJANGO_SETTINGS_MODULE"])
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    execute_from_command_line()
