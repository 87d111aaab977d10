"""Options for recordings, shared by `train contaminant` and `evaluate contaminant`."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emgrig.errors import InputError

if TYPE_CHECKING:
    from emgrig.signals.recording import Channel
    from emgrig_tools.contaminant.training.corpus import Corpus, Split

RecordingsArgument = Annotated[
    list[str] | None,
    typer.Argument(
        help="Clean recordings. Without any, the public set biopatrec is used.", show_default=False
    ),
]
MotionOption = Annotated[
    str | None, typer.Option(metavar="FILE", help="Recorded electrode motion. [default: the public one]")
]
EcgOption = Annotated[
    str | None, typer.Option(metavar="FILE", help="A recorded ECG. [default: the public ones]")
]
SourceRateOption = Annotated[str | None, typer.Option(metavar="HZ", help="--rate for --motion and --ecg.")]
SeedOption = Annotated[int, typer.Option(min=0, help="The same seed gives the same result.")]


@dataclass(frozen=True)
class Sources:
    """What the user named. The public sets stand in for the rest."""

    recordings: list[str]
    motion: str | None
    ecg: str | None
    source_rate: str | None
    channel: str | None
    rate: str | None
    unit: str | None
    gaps: str | None

    @property
    def files(self) -> list[str]:
        return [*self.recordings, *filter(None, (self.motion, self.ecg))]

    def words(self) -> list[str]:
        """As on the command line, without folders."""
        words = [Path(name).name for name in self.recordings]
        for name, value in list(vars(self).items())[1:]:
            words += [f"--{name.replace('_', '-')}", Path(value).name] if value else []
        return words

    def corpus(self, split: "Split") -> "Corpus":
        """For a test the user's files are taken whole. Otherwise their last fifth is for validation."""
        from emgrig_tools.common.public_data import CREDITS, data_folder
        from emgrig_tools.contaminant.training import corpus

        share = {"training": (0, 0.8), "validation": (0.8, 1), "test": (0, 1)}[split]
        credits = [Path(name).name for name in self.files]
        own = {"biopatrec": self.recordings, "electrode-motion": self.motion, "ecg": self.ecg}
        needs = [public for public, given in own.items() if not given]
        if self.recordings:
            whole = [corpus.calibrated(self._clean(name, split != "validation")) for name in self.recordings]
            electrodes = [corpus.share_of(electrode, *share) for electrode in whole]
        else:
            electrodes, credit = corpus.public_electrodes(data_folder(needs=needs), split)
            credits += credit
        recorded = {}
        for kind, name, public in (("motion", self.motion, "electrode-motion"), ("ecg", self.ecg, "ecg")):
            if name:
                recorded[kind] = [
                    corpus.standardised(corpus.share_of(one, *share)) for one in self._leads(name)
                ]
                continue
            try:
                recorded[kind] = corpus.public_contaminant(data_folder(needs=needs), kind, split)
            except InputError as error:
                raise InputError(f"{error} Or name a recording of your own with --{kind}.") from error
            credits.append(CREDITS[public])
        return corpus.Corpus(electrodes, recorded, credits)

    def _clean(self, name: str, with_notes: bool) -> "Channel":
        from emgrig.signals.labels import REST
        from emgrig.signals.read import open_recording

        found = open_recording(name, self.rate, self.unit, self.gaps).channel(self.channel)
        unlabelled = f"Nothing in {name} is labelled rest, so the SNR refers to its quietest fifth."
        for note in (*found.notes, *([] if found.labelled(REST) else [unlabelled])) if with_notes else ():
            print(f"Note: {note}", file=sys.stderr)
        return found

    def _leads(self, name: str) -> "list[Channel]":
        from emgrig.signals.read import open_recording

        try:
            return open_recording(name, self.source_rate, gaps=self.gaps).likely_channels()
        except InputError as error:
            raise InputError(str(error).replace("--rate", "--source-rate")) from error
