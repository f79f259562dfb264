"""Grids on 100,000 actives, on one worker and on two."""

from contextlib import ExitStack
from functools import partial

from benchmarks.common import best_of, installation, run
from benchmarks.population import populate

STUDY = ("study", "rate-grid", "bench", "--date=2025-01-01", "--basis=funding", "--queue")
_RATES = ",".join(f"{0.01 + step / 200:g}" for step in range(15))
# The usual grid, and the largest that is allowed.
GRIDS = {"7 by 7": (), "15 by 15": (f"--interest={_RATES}", f"--pay={_RATES}")}


def main() -> None:
    with installation() as folder, ExitStack() as stack:
        from jobs import queue
        from pensionbook.serving import start_celery

        run("load", "plan", folder)
        populate(100_000)
        queue.declare()
        seconds: dict[str, list[float]] = {name: [] for name in GRIDS}
        for _ in range(2):
            worker = stack.enter_context(start_celery("worker", "--pool=solo", "--without-mingle"))
            stack.callback(worker.terminate)
            run(*STUDY, "--wait=120")  # So that each worker has started, and has loaded the engine.
            for name, options in GRIDS.items():
                seconds[name].append(best_of(3, partial(run, *STUDY, *options)))
        for name, (one, two) in seconds.items():
            print(f"  {name}: {one:.1f} s, and {one / two:.2f} times as fast on two workers")


if __name__ == "__main__":
    main()
