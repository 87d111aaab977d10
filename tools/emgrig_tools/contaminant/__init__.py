"""Naming the contaminant in EMG, after Machado, Machado and Balbinot 2021."""

from typing import TYPE_CHECKING

from emgrig.lazy import offer_lazily

__all__ = [
    "ContaminantTrace",
    "Vote",
    "contaminant_is",
    "contaminant_reference",
    "judged_percent",
    "matches_reference",
    "read_votes",
    "votes_of",
]

if TYPE_CHECKING:
    from emgrig_tools.contaminant.checks import contaminant_is, judged_percent, matches_reference, votes_of
    from emgrig_tools.contaminant.reference.firmware import (
        ContaminantTrace,
        Vote,
        contaminant_reference,
        read_votes,
    )
else:
    __getattr__, __dir__ = offer_lazily(__name__)
