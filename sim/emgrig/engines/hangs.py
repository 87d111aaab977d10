"""Telling a hang from firmware that is merely waiting."""

from dataclasses import dataclass

from emgrig.chip.soc import Chip
from emgrig.units import PS_PER_S

PATIENCE_PS = PS_PER_S
"""How long a handler or a wait may last when it cannot be proved endless."""


@dataclass(frozen=True)
class Loop:
    """A few instructions that came back to the same registers and RAM, having written to no peripheral."""

    pc: int
    polled: int | None
    """The peripheral register that it reads."""
    is_self_branch: bool
    handler: str | None
    """The name of the handler that it is in."""
    masks_interrupt: bool
    """An enabled interrupt is pending behind PRIMASK."""
    can_be_interrupted: bool
    unchanged_ps: int
    """How long the core has been known to make no progress."""


def explain_hang(loop: Loop, chip: Chip) -> str | None:
    """Why the firmware will never get on, or None if it may."""
    nothing_can_happen = not loop.can_be_interrupted and chip.timeline.next_ps is None
    if loop.polled is not None:
        register, why = chip.describe(loop.polled), chip.explain_wait(loop.polled)
        # A handler may yet start the work whose flag is being polled.
        handler_may_help = loop.can_be_interrupted and register.endswith("INTFLAG")
        if why and (nothing_can_happen or (loop.unchanged_ps >= PATIENCE_PS and not handler_may_help)):
            return f"Hang: the firmware polls {register}, which will never change: {why.rstrip('.')}"
        return None
    if not loop.is_self_branch and not nothing_can_happen:
        return None
    if loop.handler:
        return f"Hang: {loop.handler} is in an endless loop"
    if loop.masks_interrupt:
        return "Hang: an endless loop with interrupts masked"
    if nothing_can_happen and chip.fed.first.fed and chip.recording_start_ps is None:
        return "Hang: an endless loop, before the ADC has converted any of the recording"
    return None
