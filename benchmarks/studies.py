"""Study 100,000 members over ten years, and value a grid on as many actives."""

from benchmarks.common import installation, run, timed
from benchmarks.population import YEARS, populate

MEMBERS = 100_000


def main() -> None:
    with installation() as folder:
        from plans.models import Member

        run("load", "plan", folder)
        populate(MEMBERS, leaving=0.4)
        period = ("bench", f"--from={YEARS[0]}", f"--to={YEARS[-1]}")
        # The engine is compiled once for an installation, not once for each study.
        run("study", "entry-age-rates", "bench", "--date=2025-01-01", "--basis=funding")
        for kind, *options in (
            ("salary-scale",),
            ("decrements", "--cause=withdrawal", "--basis=funding"),
            ("expected-pay", "--basis=funding"),
            ("economic-history",),
        ):
            with timed(f"The study {kind}, of {MEMBERS:,} members over ten years"):
                run("study", kind, *period, *options)
        Member.objects.update(exit_date=None, exit_reason="")
        with timed(f"A grid of 7 by 7, on {MEMBERS:,} actives"):
            run("study", "rate-grid", "bench", "--date=2025-01-01", "--basis=funding")


if __name__ == "__main__":
    main()
