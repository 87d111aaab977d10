"""Where a call or a jump through a register may go."""

from emgrig.bound.machine.program import Program
from emgrig.bound.values.facts import Facts, choices_of
from emgrig.bound.values.sums import Sum, Value

_MOST_TARGETS = 512


def targets_of(value: Value, facts: Facts, program: Program, needs_thumb_bit: bool) -> list[int] | None:
    """Addresses; None if they are not known. Those that would fault are left out."""
    table = None
    if isinstance(value, Sum) and len(value.terms) == 1 and not value.offset and value.terms[0][1] == 1:
        table = value.terms[0][0].table
    is_listed = isinstance(value, int) or any(each.choices for each, _ in value.terms)
    words = choices_of(value, facts, _MOST_TARGETS if is_listed else 64)
    if table and needs_thumb_bit and (words is None or not all(program.is_entry(w - 1) for w in words if w)):
        # The index is not known to stay in the table, but C demands that it does.
        functions = program.function_table(*table)
        words = [word for word in functions if words is None or word in words] if functions else words
    if words is None:
        return None
    targets = [word & ~1 for word in words if word & 1 or not needs_thumb_bit]
    return targets if all(map(program.is_code, targets)) else None
