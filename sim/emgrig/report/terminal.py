"""A budget for the terminal."""

from dataclasses import replace

from emgrig.budget.assessment import Budget
from emgrig.report.findings import finding_lines
from emgrig.report.headlines import caveat, headlines, verdict
from emgrig.report.summary import what_ran
from emgrig.report.tables import busiest_functions, checks_table, interrupts_table, proven_table, tables
from emgrig.report.text import Table, printable, table_lines
from emgrig.run.findings import unwaived

_MOST_FAILURES, _MOST_INTERRUPTS, _MOST_FUNCTIONS, _MOST_FINDINGS = 8, 6, 4, 3


def budget_screen(budget: Budget) -> str:
    """One screen: the verdict, what failed, the interrupts, the busiest functions and the overall figures."""
    interrupts = replace(interrupts_table(budget), note="", brief_rows=_MOST_INTERRUPTS)
    shown = (interrupts, *proven_table(budget), busiest_functions(budget, _MOST_FUNCTIONS), _overall(budget))
    blocks = [[f"{verdict(budget)}.", *_remarks(budget, _MOST_FAILURES, _MOST_FINDINGS)]]
    blocks += [table_lines(table, False) for table in shown if table.rows]
    closing = [printable(what_ran(budget.run)), caveat(budget), "--all prints every check and table."]
    return "\n\n".join(map("\n".join, [*blocks, closing]))


def budget_text(budget: Budget, everything: bool = False) -> str:
    """Every table, with the verdict last. Without `everything` the long ones are cut short."""
    blocks = [[printable(what_ran(budget.run)), caveat(budget)]]
    blocks += [table_lines(table, everything) for table in tables(budget)]
    blocks += [table_lines(table, True) for table in (_overall(budget), checks_table(budget)) if table.rows]
    return "\n\n".join(map("\n".join, [*blocks, [*_remarks(budget, None, None), f"{verdict(budget)}."]]))


def _overall(budget: Budget) -> Table:
    return Table("Overall", ("<", "", "<"), list(headlines(budget)))


def _remarks(budget: Budget, most_failures: int | None, most_findings: int | None) -> list[str]:
    shown = budget.failures[:most_failures]
    lines = ["FAIL: " + "\n".join(map(printable, failure.split("\n"))) for failure in shown]
    if len(shown) < len(budget.failures):
        lines.append(f"... and {len(budget.failures) - len(shown):,} more (--all)")
    if not (budget.run.conduct.is_strict and most_findings and unwaived(budget.run.findings)):  # They failed.
        lines += finding_lines(budget.run, most_findings)
    return [*lines, *(f"Warning: {printable(warning)}" for warning in budget.warnings)]
