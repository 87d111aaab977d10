"""A budget for the terminal. The verdict comes last, where the eye lands."""

from emgrig.budget.assessment import Budget
from emgrig.report.headlines import caveat, headlines, verdict
from emgrig.report.summary import what_ran
from emgrig.report.tables import checks_table, tables
from emgrig.report.text import Table, aligned, printable


def budget_text(budget: Budget, everything: bool = False) -> str:
    """Long tables are cut short unless `everything` is asked for."""
    blocks = [[printable(what_ran(budget.run)), caveat(budget)]]
    blocks += [_table(table, everything) for table in tables(budget)]
    overall = Table("Overall", ("<", "", "<"), list(headlines(budget)))
    blocks += [_table(table, True) for table in (overall, checks_table(budget)) if table.rows]
    ending = [f"Warning: {printable(warning)}" for warning in budget.warnings]
    ending += ["FAIL: " + "\n".join(map(printable, failure.split("\n"))) for failure in budget.failures]
    return "\n\n".join(map("\n".join, [*blocks, [*ending, f"{verdict(budget)}."]]))


def _table(table: Table, everything: bool) -> list[str]:
    rows = table.rows if everything else table.rows[: table.brief_rows]
    lines = [line for line in aligned(table, rows) if line]
    if len(rows) < len(table.rows):
        lines.append(f"... and {len(table.rows) - len(rows):,} more (--all)")
    return [printable(table.title), *(f"  {line}" for line in (*lines, table.note) if line)]
