"""A budget for a pull request or a job summary."""

import re

from emgrig.budget.assessment import Budget
from emgrig.report.findings import findings_table
from emgrig.report.headlines import caveat, headlines, identity, verdict
from emgrig.report.tables import INDENT, checks_table, tables
from emgrig.report.text import Table, printable

_OPEN_TABLES = ("Findings", "Interrupts", "Measured and proven", "Since the baseline")
_MOST_ROWS = 25
"""GitHub takes 65,536 characters in a comment."""
_MARKUP = re.compile(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])")
# These would make HTML, a link, an emoji, a mention or a reference; the joiner breaks up the last four.
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_LINKING = re.compile(r"[@#](?=\w)|:(?=//|[a-z+-][\w+-]*:)|(?<=www)\.")


def budget_markdown(budget: Budget) -> str:
    mark = "\N{WHITE HEAVY CHECK MARK}" if budget.passed else "\N{CROSS MARK}"
    blocks = [f"### {mark} {_text(budget.run.firmware.name)}: {verdict(budget)}"]
    remarks = [f"- **Failed:** {_text(failure)}" for failure in budget.failures[:_MOST_ROWS]]
    remarks += [f"- **Warning:** {_text(warning)}" for warning in budget.warnings]
    blocks += ["\n".join(remarks), _table(Table("", ("Overall<", "", "<"), list(headlines(budget))))]
    what_ran = Table("What ran", ("<", "<"), identity(budget))
    findings = [findings_table(budget.run)] if budget.run.findings else []
    for table in sorted(
        (*findings, checks_table(budget), *tables(budget), what_ran),
        key=lambda t: t.title not in _OPEN_TABLES,
    ):
        if table.title in _OPEN_TABLES:
            blocks += [f"#### {table.title}", _table(table)]
        elif table.rows:
            title = _escaped(printable(table.title))
            blocks += [f"<details><summary>{title}</summary>", _table(table), "</details>"]
    return "\n\n".join(filter(None, [*blocks, _text(caveat(budget))])) + "\n"


def _table(table: Table) -> str:
    rows = [map(_text, row) for row in (table.names, *table.rows[:_MOST_ROWS])]
    rule = (":--" if left else "--:" for left in table.left_aligned)
    lines = [f"| {' | '.join(row)} |" for row in (rows[0], rule, *rows[1:])]
    more = f"{len(table.rows) - _MOST_ROWS:,} more rows are in run.json. " * (len(table.rows) > _MOST_ROWS)
    return "\n".join(lines) + (f"\n\n{more}{_text(table.note)}" if more or table.note else "")


def _text(text: str) -> str:
    words = text.lstrip(INDENT)
    indent = "&nbsp;" * (len(text) - len(words))
    return indent + _MARKUP.sub(r"\\\g<0>", _escaped(printable(words)))


def _escaped(text: str) -> str:
    return _LINKING.sub(r"\g<0>&zwj;", text.translate(str.maketrans(_ENTITIES)))
