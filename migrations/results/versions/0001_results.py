"""The tables of runs and their results."""

import sqlalchemy as sa
from alembic import op

from migrations.results import guards

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "findings",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("line", sa.Integer(), nullable=False),
        sa.Column("check", sa.Text(), nullable=False),
        sa.Column("member", sa.BigInteger(), nullable=False),
        sa.Column("member_id", sa.Text(), nullable=False),
        sa.Column("detail", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("run_id", "line"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "frozen_inputs",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("part", sa.Integer(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("run_id", "part"),
    )
    op.create_table(
        "gain_lines",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("member", sa.BigInteger(), nullable=False),
        sa.Column("member_id", sa.Text(), nullable=False),
        sa.Column("gain", sa.Double(), nullable=False),
        sa.Column("pay", sa.Double(), nullable=False),
        sa.Column("deaths", sa.Double(), nullable=False),
        sa.Column("withdrawals", sa.Double(), nullable=False),
        sa.Column("retirements", sa.Double(), nullable=False),
        sa.Column("disablements", sa.Double(), nullable=False),
        sa.Column("new_entrants", sa.Double(), nullable=False),
        sa.Column("pension_increases", sa.Double(), nullable=False),
        sa.Column("data_corrections", sa.Double(), nullable=False),
        sa.Column("plan_changes", sa.Double(), nullable=False),
        sa.Column("assumption_changes", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("run_id", "member"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "review_lines",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("pension", sa.BigInteger(), nullable=False),
        sa.Column("member_id", sa.Text(), nullable=False),
        sa.Column("weight", sa.Double(), nullable=False),
        sa.Column("pension_before", sa.BigInteger(), nullable=False),
        sa.Column("pension_after", sa.BigInteger(), nullable=False),
        sa.Column("target_pension", sa.BigInteger(), nullable=True),
        sa.Column("pension_then", sa.BigInteger(), nullable=True),
        sa.Column("other_income_then", sa.BigInteger(), nullable=True),
        sa.Column("other_income", sa.BigInteger(), nullable=True),
        sa.Column("line_pension", sa.BigInteger(), nullable=True),
        sa.Column("social_security", sa.BigInteger(), nullable=True),
        sa.Column("salary", sa.BigInteger(), nullable=True),
        sa.Column("growth", sa.Double(), nullable=True),
        sa.Column("model_rate", sa.Double(), nullable=True),
        sa.Column("period_rate", sa.Double(), nullable=True),
        sa.Column("level_rate", sa.Double(), nullable=True),
        sa.Column("ratio_at_retirement", sa.Double(), nullable=True),
        sa.Column("ratio_held", sa.Double(), nullable=True),
        sa.Column("ratio_after", sa.Double(), nullable=True),
        sa.Column("purchasing_power", sa.Double(), nullable=True),
        sa.Column("savings_growth_needed", sa.Double(), nullable=True),
        sa.Column("benefit_to_pension", sa.Double(), nullable=True),
        sa.Column("measured_from", sa.Date(), nullable=False),
        sa.Column("limited_by", sa.Text(), nullable=False),
        sa.Column("flagged", sa.Boolean(), nullable=False),
        sa.Column("exception", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("run_id", "pension"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "runs",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("job_id", sa.BigInteger(), nullable=False),
        sa.Column("attempt", sa.Integer(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("started", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_runs_job_id"), "runs", ["job_id"], unique=False)
    op.create_table(
        "valuation_lines",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("member", sa.BigInteger(), nullable=False),
        sa.Column("member_id", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("weight", sa.Double(), nullable=False),
        sa.Column("pvfb", sa.Double(), nullable=False),
        sa.Column("pvfs", sa.Double(), nullable=False),
        sa.Column("ean_liability", sa.Double(), nullable=False),
        sa.Column("ean_normal_cost", sa.Double(), nullable=False),
        sa.Column("puc_liability", sa.Double(), nullable=False),
        sa.Column("puc_normal_cost", sa.Double(), nullable=False),
        sa.Column("uc_liability", sa.Double(), nullable=False),
        sa.Column("uc_normal_cost", sa.Double(), nullable=False),
        sa.Column("payroll", sa.Double(), nullable=False),
        sa.Column("pvfs_first_year", sa.Double(), nullable=False),
        sa.Column("member_contributions", sa.Double(), nullable=False),
        sa.Column("pvfb_retirement", sa.Double(), nullable=False),
        sa.Column("pvfb_withdrawal", sa.Double(), nullable=False),
        sa.Column("pvfb_disability", sa.Double(), nullable=False),
        sa.Column("pvfb_death", sa.Double(), nullable=False),
        sa.Column("pensions", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("run_id", "member"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "summaries",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("figures", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id"],
            ["runs.id"],
        ),
        sa.PrimaryKeyConstraint("run_id"),
    )
    op.create_table(
        "published",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"]),
        sa.PrimaryKeyConstraint("run_id"),
    )
    if op.get_bind().dialect.name == "postgresql":
        # It is compressed already, and PostgreSQL would try again.
        op.execute("ALTER TABLE frozen_inputs ALTER COLUMN content SET STORAGE EXTERNAL")
    guards.create_functions()
    guards.forbid("runs", "UPDATE")
    guards.forbid("published", "UPDATE", "DELETE")
    guards.guard_run_table("summaries", ("DELETE",))
    guards.guard_run_table("frozen_inputs")
    guards.guard_run_table("findings")
    guards.guard_run_table("valuation_lines")
    guards.guard_run_table("gain_lines")
    guards.guard_run_table("review_lines")
