"""What `emgrig train gate` is asked to train on."""

from dataclasses import dataclass
from pathlib import Path

from emgrig.errors import InputError
from emgrig_tools.cli.labelled import at_the_pin, labelled_channel, with_label_files
from emgrig_tools.common.public_data import data_folder
from emgrig_tools.gate.training.corpus import PUBLIC_CORPUS_SETS, Corpus, own_corpus, public_corpus
from emgrig_tools.gate.training.gru.sets import SETS, sensor_corpus, wide_corpus


@dataclass(frozen=True)
class Sources:
    recordings: list[str]
    labels: list[Path]
    public: bool
    sets: tuple[str, ...]
    sensor: str | None
    gain: float | None
    reading: dict[str, str | None]
    """The options channel, rate, unit and gaps."""

    def corpus(self, for_gru: bool) -> Corpus:
        if self.sensor:
            if self.recordings or self.public or self.sets:
                raise InputError(
                    "--sensor trains on that set alone. Leave out recordings, --public and --sets."
                )
            return sensor_corpus(data_folder(needs=[self.sensor]))
        reading = [self.reading[name] for name in ("channel", "rate", "unit", "gaps")]
        channels = [
            at_the_pin(labelled_channel(source, file, *reading), self.gain)
            for source, file in with_label_files(self.recordings, self.labels)
        ]
        own = (
            own_corpus(channels, [Path(source).name for source in self.recordings]) if channels else Corpus()
        )
        if channels and not (self.public or self.sets):
            return own
        if for_gru:
            names = self.sets or SETS
            return own + wide_corpus(data_folder(needs=[name for name in SETS if name in names]), names)
        return own + public_corpus(data_folder(needs=PUBLIC_CORPUS_SETS))

    def words(self) -> list[str]:
        """As on the command line, without folders."""
        words = [Path(source).name for source in self.recordings] + ["--public"] * self.public
        words += [word for path in self.labels for word in ("--labels", path.name)]
        options = self.reading | {
            "gain": self.gain,
            "sets": ",".join(self.sets) or None,
            "sensor": self.sensor,
        }
        for name, value in options.items():
            words += [] if value is None else [f"--{name}", str(value)]
        return words
