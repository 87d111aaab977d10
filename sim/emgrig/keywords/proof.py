"""Bounds for every input. They need only a booted firmware, but what has run must be sound."""

from dataclasses import replace
from html import escape
from typing import Any

from robot.api import logger
from robotlibcore import keyword

from emgrig.checks.soundness import sound_so_far
from emgrig.checks.verdict import require
from emgrig.keywords.base import KeywordGroup


class ProofKeywords(KeywordGroup):
    @keyword
    def worst_case_should_be_proven(self, limits: str | None = None) -> None:
        """For every input each handler has a bound and meets its deadline, and the stacks fit.

        These are the checks of ``emgrig bound`` on the booted firmware, on any engine. ``limits`` is a TOML
        file; its table ``[bounds]`` states what the code does not show.
        """
        self._prove([], limits, None)

    @keyword
    def proven_cycles_should_be_at_most(self, name: str, limit: str, limits: str | None = None) -> int:
        """Of a handler or a function, for every input: cycles, or a share of the period. Returns them.

        Of the file ``limits``, only the table ``[bounds]`` counts.
        """
        return int(
            self._prove([name], limits, {"functions": {name: {"proven": limit}}})["bounds"][name]["cycles"]
        )

    @keyword
    def proven_stack_should_be_at_most(self, limit: str, limits: str | None = None) -> int:
        """The main stack with the worst nesting of handlers, like ``75 %`` of its room. Returns its bytes.

        Of the file ``limits``, only the table ``[bounds]`` counts.
        """
        return int(self._prove([], limits, {"memory": {"proven_stack": limit}})["stack"]["bytes"])

    def _prove(
        self, functions: list[str], limits: str | None, alone: dict[str, Any] | None
    ) -> dict[str, Any]:
        from emgrig.budget.limits import read_limits
        from emgrig.budget.proving import proof_of
        from emgrig.report.proof import proof_text

        run, chosen = self.rig.run, read_limits(limits)
        chosen = replace(read_limits(alone), annotations=chosen.annotations) if alone else chosen
        proof = proof_of(run.firmware, functions, chosen, timing=run.timing)
        proof = replace(proof, checks=proof.checks[-1:]) if alone else proof
        logger.info(f"<pre>{escape(proof_text(proof, not functions))}</pre>", html=True)
        with sound_so_far(run):
            require(proof.checks)
        return proof.document()
