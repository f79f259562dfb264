"""A grid of 7 by 7 on 100,000 actives, on one worker and on two."""

from contextlib import ExitStack

from benchmarks.common import installation, run, timed
from benchmarks.population import populate

STUDY = ("study", "rate-grid", "bench", "--date=2025-01-01", "--basis=funding")
GRID = (*STUDY, "--queue", "--wait=120")


def main() -> None:
    with installation() as folder, ExitStack() as stack:
        from jobs import queue
        from pensionbook.serving import start_celery

        run("load", "plan", folder)
        populate(100_000)
        queue.declare()
        seconds = []
        for count in (1, 2):
            worker = stack.enter_context(start_celery("worker", "--pool=solo", "--without-mingle"))
            stack.callback(worker.terminate)
            run(*GRID)  # So that each worker has started, and has loaded the engine.
            with timed(f"The grid, with workers: {count}") as timer:
                run(*GRID)
            seconds.append(timer.seconds)
        print(f"  Two workers are {seconds[0] / seconds[1]:.2f} times as fast as one")


if __name__ == "__main__":
    main()
