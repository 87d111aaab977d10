"""Every rule, by its id."""

from collections.abc import Mapping

from emgrig.rules import analog, buses, clocks, errata, flash, pins, registers, supply, timers, uart
from emgrig.rules.rule import Rule

TOPICS = (pins, clocks, flash, supply, analog, uart, buses, timers, registers, errata)


def _collect() -> dict[str, Rule]:
    rules: dict[str, Rule] = {}
    for topic in TOPICS:
        for rule in vars(topic).values():
            if isinstance(rule, Rule) and rules.setdefault(rule.id, rule) is not rule:
                raise ValueError(f"Two rules have the id {rule.id}.")
    return rules


RULES: Mapping[str, Rule] = _collect()
