"""The gate of Roland et al. 2019 and Roland 2020: a drive that follows contractions but not artifacts."""

from typing import TYPE_CHECKING

from emgrig.lazy import offer_lazily

__all__ = [
    "GateLink",
    "GateTrace",
    "LinkError",
    "Motion",
    "Prosthesis",
    "Status",
    "Stream",
    "debouncer_answers",
    "decisions_are_debounced",
    "drive_lags_envelope_by",
    "filters_damp_input_by",
    "gate_reference",
    "input_arrives_intact",
    "matches_reference",
]

if TYPE_CHECKING:
    from emgrig_tools.common.port import LinkError
    from emgrig_tools.gate.checks import (
        debouncer_answers,
        decisions_are_debounced,
        drive_lags_envelope_by,
        filters_damp_input_by,
        input_arrives_intact,
        matches_reference,
    )
    from emgrig_tools.gate.link.client import GateLink, Stream
    from emgrig_tools.gate.link.messages import Status
    from emgrig_tools.gate.prosthesis import Motion, Prosthesis
    from emgrig_tools.gate.reference.firmware import GateTrace, gate_reference
else:
    __getattr__, __dir__ = offer_lazily(__name__)
