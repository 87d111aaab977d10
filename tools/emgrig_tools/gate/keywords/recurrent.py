"""Robot keywords that look inside the gate's GRU."""

import numpy as np
from robot.api.deco import keyword, library

from emgrig.errors import InputError
from emgrig.keywords.base import current_rig
from emgrig_tools.common.filters.reference import comb
from emgrig_tools.gate.bank import FRAME_STEPS, bank_levels
from emgrig_tools.gate.features import FEATURE_HZ, saturate_q15
from emgrig_tools.gate.gru_model import Gru
from emgrig_tools.gate.keywords.sound import on_a_sound_run
from emgrig_tools.gate.keywords.stages import values_should_match
from emgrig_tools.gate.model import load_gate_model
from emgrig_tools.gate.reference.gru import gru_scores
from emgrig_tools.gate.settings import GateSettings

_OUTPUT = "gru.output"


@library(scope="GLOBAL")
class Recurrent:
    """For a ``gate`` with a GRU at 2 kHz that has not been reset."""

    @keyword(name="Watch GRU Output")
    def watch_gru_output(self) -> None:
        """Logs the sum behind each decision, which shows errors that are too small to turn one."""
        current_rig().board.watch(_OUTPUT, "TC0_Handler")

    @keyword(name="GRU Output Should Match Reference")
    @on_a_sound_run()
    def gru_output_should_match_reference(self) -> None:
        """After `Watch GRU Output`: in every frame, bit for bit."""
        run = current_rig().run
        settings = GateSettings.parse(run.firmware.build.settings)
        gru = load_gate_model(settings.model).classifier
        if not isinstance(gru, Gru) or settings.sample_hz != FEATURE_HZ:
            raise InputError(f"This needs a GRU at {FEATURE_HZ} Hz. Boot with model=gru-40.")
        found = run.watched[_OUTPUT].values
        results = run.adc.results[: len(found)].astype(np.int64)
        scores = gru_scores(gru, bank_levels(saturate_q15(comb(results - results[:1], settings.filters()))))
        margins = np.where(np.append(0, scores[:-1]) > 0, gru.hysteresis, -gru.hysteresis)
        values_should_match(_OUTPUT, found[FRAME_STEPS - 1 :: FRAME_STEPS], scores - margins)
