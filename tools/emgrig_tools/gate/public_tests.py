"""The standard tests that need the public data sets. docs/reference/gate-models.md says how to read them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from emgrig.signals.labels import CONTRACTION
from emgrig.signals.levels import in_band_rms
from emgrig.signals.recording import Channel
from emgrig_tools.common.capacitive import ARTIFACT, CAPACITIVE, LEAD_FAULT, capacitive_records
from emgrig_tools.common.laboratories import LABORATORIES
from emgrig_tools.common.public_data import CREDITS, data_folder
from emgrig_tools.gate.recorded_signals import after_pauses, end_to_end, in_turn, laboratory_signal
from emgrig_tools.gate.standard_signals import GATE_CHECK, gate_check
from emgrig_tools.gate.training.corpus import PUBLIC_CORPUS_SETS, public_corpus

_MOST_CONTRACTIONS = 200
_MAINS_HZ = {"bitalino": 60}


@dataclass(frozen=True)
class PublicTest:
    description: str
    signal: Callable[[Path], Channel]
    sets: tuple[str, ...]
    is_usual: bool = False
    """It runs when no test is named, if its sets are there."""
    mains_hz: int | None = None
    """Of the hum that the recordings carry, where that is not the gate's default."""

    def load(self) -> Channel:
        return self.signal(data_folder(needs=self.sets))


def _capacitive(folder: Path) -> Channel:
    return in_turn(*(capacitive_records(folder, label, "test") for label in (CONTRACTION, ARTIFACT)))


def _whole_records(label: str, folder: Path) -> Channel:
    return end_to_end(capacitive_records(folder, label, "test"))


def _training_set(name: str, folder: Path) -> Channel:
    found = [one for one in public_corpus(folder).excerpts if (one.source, one.label) == (name, CONTRACTION)]
    chosen = found[:: -(-len(found) // _MOST_CONTRACTIONS)]
    levels = [in_band_rms(one.samples, one.rate_hz) for one in chosen]
    return after_pauses([one.samples for one in chosen], levels, chosen[0].rate_hz)


def _contractions_of(name: str) -> str:
    return f"Contractions between pauses, which only a model that left them out has not seen. {CREDITS[name]}"


def _on_test_records(content: str, signal: Callable[[Path], Channel]) -> PublicTest:
    return PublicTest(f"{content}. Test records of: {CREDITS[CAPACITIVE]}", signal, (CAPACITIVE,), True)


PUBLIC_TESTS = {
    "gate-check": PublicTest(GATE_CHECK, gate_check, ("gate-check",), True),
    "capacitive": _on_test_records("Contractions and loud artifacts in turn", _capacitive),
    "capacitive-artifacts": _on_test_records("Whole records of artifacts", partial(_whole_records, ARTIFACT)),
    "capacitive-lead-faults": _on_test_records(
        "Records that fall to 0 V", partial(_whole_records, LEAD_FAULT)
    ),
    **{
        name: PublicTest(_contractions_of(name), partial(_training_set, name), PUBLIC_CORPUS_SETS)
        for name in ("biopatrec", "contraction-intensity")
    },
    **{
        name: PublicTest(
            _contractions_of(name),
            partial(laboratory_signal, name=name),
            (name,),
            mains_hz=_MAINS_HZ.get(name),
        )
        for name in LABORATORIES
    },
}
