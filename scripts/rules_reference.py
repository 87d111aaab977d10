"""Writes docs/reference/rules.md from the rules."""

from pathlib import Path

from emgrig.rules.catalogue import TOPICS
from emgrig.rules.rule import Rule

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "rules.md"
INTRODUCTION = """# The rules

`make docs` writes this page from the rules. Firmware that breaks one gets [a finding](findings.md) with
its id. A **bold** id also ends the run, unless it is allowed. A * marks a rule that rests on a sister chip's
data sheet. Microchip's data sheets were seen only in excerpts, so a run without findings may still leave
them.
"""


def page() -> str:
    lines = [INTRODUCTION]
    for topic in TOPICS:
        lines += [f"{topic.__doc__}", "", "| Id | What happened | Source |", "|---|---|---|"]
        lines += [_row(rule) for rule in vars(topic).values() if isinstance(rule, Rule)]
        lines.append("")
    return "\n".join(lines)


def _row(rule: Rule) -> str:
    name = f"**`{rule.id}`**" if rule.ends_run else f"`{rule.id}`"
    return f"| {name} | {rule.summary} | {rule.source}{' *' * rule.is_from_sister_chip} |"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
