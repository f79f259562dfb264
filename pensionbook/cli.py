"""The `pensionbook` command."""

import atexit
import gc
import os
import sys

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import OperationalError

from pensionbook import __version__


def main() -> None:
    if sys.argv[1:] in (["--version"], ["version"]):
        print(__version__)  # Django would give its own.
        return
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pensionbook.settings")
    atexit.register(gc.freeze)  # A last search for garbage would only delay the exit.
    try:
        # Django's own start-up hides a fault in the settings behind "unknown command".
        __import__(os.environ["DJANGO_SETTINGS_MODULE"])
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    try:
        execute_from_command_line()
    except OperationalError as error:
        sys.exit(f"The database cannot be used: {error}")
