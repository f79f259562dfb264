"""Driving the product as its users do: by files, commands and processes."""

import csv
import io
import json
import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from celery import current_app
from django.core.management import CommandError, call_command

from jobs import queue
from jobs.actors import Actor

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
CASES = DATA / "cases"
CLERK = Actor("a clerk")

PLAN = """
[plan]
code = "small"
name = "Small plan"

[[tier]]
name = "main"
normal_age = 65
benefit = { formula = "final-average", rate = 0.02, years = 3 }

[[basis]]
name = "funding"
interest = 0.05
salary = 0.03
mortality.active = { male = "soa:3532", female = "soa:3531" }
mortality.retired = { male = "soa:3534", female = "soa:3533" }

[[policy]]
name = "usual"
social_security = { series = "ss-cola" }
wages = { series = "awi", lag = 1 }
"""
MEMBERS = "member_id,birth_date,sex,hire_date\nA1,1980-01-01,F,2010-01-01\n"
SALARIES = "member_id,year,salary\nA1,2025,50000\n"
PENSION_HEADER = "member_id,birth_date,sex,start_date,annual_pension,social_security"


def run(*arguments):
    out = io.StringIO()
    call_command(*map(str, arguments), stdout=out, stderr=io.StringIO())
    return out.getvalue()


def figures(*arguments):
    return json.loads(run(*arguments, "--format", "json"))


def refused(*arguments):
    with pytest.raises(CommandError) as caught:
        run(*arguments)
    return str(caught.value)


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def folder(path, plan=PLAN, **files):
    """Write a plan folder: `members="..."` becomes members.csv."""
    (path / "plan.toml").write_text(plan)
    for name, text in files.items():
        (path / f"{name}.csv").write_text(text, encoding="utf-8")
    return path


def load(path, plan=PLAN, **files):
    return figures("load", "plan", folder(path, plan, **files))


def value(code="small", date="2025-01-01", basis="funding", *more):
    return figures("value", code, "--date", date, "--basis", basis, *more)


def review(year, code="small", policy="usual", *more):
    return figures("review", code, "--year", year, "--policy", policy, *more)


def manage(*arguments, **variables):
    """Start a command as a process of its own."""
    return subprocess.Popen(
        [sys.executable, ROOT / "manage.py", *map(str, arguments)],
        env=os.environ | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


@contextmanager
def running(process):
    with process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(30)
            finally:
                process.kill()


def celery(*arguments, **variables):
    queue.declare()
    command = [sys.executable, "-m", "celery", "--quiet", "-A", "pensionbook", *arguments]
    return running(subprocess.Popen(command, cwd=ROOT, env=os.environ | variables))


def worker(**variables):
    return celery("worker", "--pool=threads", "-c2", "--without-mingle", **variables)


@contextmanager
def site(*command, **variables):
    """Serve the site. Yields its address, and all that it printed on the way up."""
    with running(manage(*command, "--port", "0", **variables)) as process:
        printed = ""
        while not printed.endswith("stops it.\n"):
            line = process.stdout.readline()
            assert line, process.stderr.read()
            printed += line
        yield re.search(r"http://\S+/", printed)[0], printed


def eventually(condition, seconds=180):
    """The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


def drain_queue():
    queue.declare()
    return current_app.control.purge()
