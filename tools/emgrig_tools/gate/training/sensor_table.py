"""The paper's Table 8 again, with its features, trained and tested on one capacitive sensor as it was."""

from collections.abc import Mapping
from pathlib import Path

from emgrig.signals.recording import Channel
from emgrig_tools.common.drive_score import SCORING_HZ, Score
from emgrig_tools.common.progress import track
from emgrig_tools.common.public_data import CREDITS
from emgrig_tools.gate.training import paper
from emgrig_tools.gate.training.gru.sets import sensor_corpus
from emgrig_tools.gate.training.job import Job, options_of
from emgrig_tools.gate.training.scoring import score_firmware
from emgrig_tools.gate.training.tables import grid
from emgrig_tools.gate.training.zoo import TABLE_8

_JOB = Job(minutes=30, artifacts=("capacitive",), folds=1)

_PAGE = """\
# The paper's Table 8 on a capacitive sensor

Written by `emgrig evaluate tables --capacitive`. Each model chooses from the 26 features of T. Roland,
*Sensors* 2020, 20(4), 1031, and trains on the sensor's odd-numbered records alone. It is scored on the
`capacitive` [test](../reference/gate-models.md#standard-tests), off the DAC of the simulated firmware.

Accuracy in %, with the paper's in brackets. In `nn-HxN` and `rnn-HxN`, H is the number of hidden units.

{accuracy}

The mean of the 32 is {mean:.2f} % ({paper_mean:.2f} %).
Each is one training with one seed, scored on {seconds:.0f} s.

The records match the paper's in oscilloscope, rate, length, offset, notches and date, so they are probably
part of its data. **That is an inference.** They lack its weak and short contractions, which makes this test
easier. They have also passed the sensor's own comb and low-pass before the gate's.

Data: {credit}. It states no author or licence.
"""


def measure_on_sensor(data: Path, signal: Channel, models: Path) -> dict[str, Score]:
    """Writes each model into the folder `models`."""
    corpus = sensor_corpus(data)
    trainer = _JOB.trainer(corpus)
    scores = {}
    for name in track(list(TABLE_8), f"Training and scoring {len(TABLE_8)} models"):
        arguments = ["--sensor", "capacitive", *options_of(TABLE_8[name])]
        _JOB.model(corpus, trainer.train(TABLE_8[name]), arguments).save(path := models / f"{name}.json")
        scores[name] = score_firmware(signal, {"model": path})
    return scores


def sensor_markdown(scores: Mapping[str, Score]) -> str:
    def accuracy(name: str, row: str, column: int) -> str:
        return f"{100 * scores[name].accuracy:.2f} ({paper.ACCURACY_PERCENT[row][column]:.2f})"

    return _PAGE.format(
        accuracy=grid(accuracy),
        mean=100 * sum(score.accuracy for score in scores.values()) / len(scores),
        paper_mean=sum(map(sum, paper.ACCURACY_PERCENT.values())) / len(scores),
        seconds=sum(next(iter(scores.values())).scored.values()) / SCORING_HZ,
        credit=CREDITS["capacitive"],
    )
