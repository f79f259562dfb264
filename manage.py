#!/usr/bin/env python3
"""The `pensionbook` command, for a checkout."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

if __name__ == "__main__":
    venv = Path(__file__).resolve().parent / ".venv"
    if not find_spec("unfold"):
        if not venv.exists() or Path(sys.prefix) == venv:
            sys.exit("Pensionbook's dependencies are not installed. Run: make install")
        os.execv(venv / "bin" / "python", [str(venv / "bin" / "python"), *sys.argv])

    from pensionbook.cli import main

    main()
