"""Cycles, stack, memory and energy, held against limits and baselines."""

from typing import TYPE_CHECKING

from emgrig.lazy import offer_lazily

__all__ = [
    "Budget",
    "Proof",
    "Search",
    "branch_coverage_is_at_least",
    "budget_holds",
    "budget_of",
    "cpu_load_is_at_most",
    "flash_use_is_at_most",
    "handler_avoids_software_arithmetic",
    "interrupt_latency_is_at_most",
    "proof_holds",
    "proof_of",
    "ram_use_is_at_most",
    "sampling_jitter_is_at_most",
    "search_worst_input",
    "stack_use_is_at_most",
]

if TYPE_CHECKING:
    from emgrig.budget.assessment import Budget
    from emgrig.budget.checks import (
        branch_coverage_is_at_least,
        budget_holds,
        budget_of,
        cpu_load_is_at_most,
        flash_use_is_at_most,
        handler_avoids_software_arithmetic,
        interrupt_latency_is_at_most,
        ram_use_is_at_most,
        sampling_jitter_is_at_most,
        stack_use_is_at_most,
    )
    from emgrig.budget.proof import Proof
    from emgrig.budget.proving import proof_holds, proof_of
    from emgrig.budget.search import Search, search_worst_input
else:
    __getattr__, __dir__ = offer_lazily(__name__)
