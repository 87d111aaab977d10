"""Movements from one channel, after Cardenas-Bolano et al. 2023."""

from typing import TYPE_CHECKING

from emgrig.lazy import offer_lazily

__all__ = ["Decision", "gesture_reference", "read_decisions"]

if TYPE_CHECKING:
    from emgrig_tools.gesture.reference.firmware import Decision, gesture_reference, read_decisions
else:
    __getattr__, __dir__ = offer_lazily(__name__)
