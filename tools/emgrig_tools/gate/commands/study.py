"""emgrig study"""

import dataclasses
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emgrig_tools.cli.recording_options import GapsOption, RateOption, UnitOption
from emgrig_tools.cli.session import ChannelOption, GainOption, SetOption
from emgrig_tools.common.settings import split_assignments
from emgrig_tools.common.tables import table_text
from emgrig_tools.gate.settings import GateSettings

if TYPE_CHECKING:
    from emgrig.signals.recording import Channel

command = typer.Typer(help="Repeat a study of the gate's signal chain.", no_args_is_help=True)

Source = Annotated[
    str, typer.Argument(metavar="RECORDING", help="A labelled file, or a shipped name such as bursts.")
]
Labels = Annotated[
    Path | None, typer.Option("--labels", metavar="FILE", help="Rows of start, end and label.")
]
PlotFile = Annotated[Path | None, typer.Option("--plot", metavar="FILE.png", help="Draw it too.")]


@dataclasses.dataclass(frozen=True)
class _Reading:
    channel: str | None
    rate: str | None
    unit: str | None
    gain: float | None
    gaps: str | None

    def read(self, source: str, labels: Path | None = None) -> "Channel":
        """At the level of the pin. What was assumed goes to standard error."""
        from emgrig.signals.front_end import to_pin
        from emgrig.signals.mixing import at_pin_level
        from emgrig.signals.read import open_recording, with_labels

        recording = open_recording(source, self.rate, self.unit, self.gaps)
        channel = at_pin_level(recording.channel(self.channel), self.gain)
        for note in to_pin(channel, None, "sensor").notes:
            print(f"Note: {note}", file=sys.stderr)
        return with_labels(channel, labels, source)


def _table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(title, table_text(rows, headings), sep="\n")


@command.command()
def highpass(
    recording: Source,
    artifacts: Annotated[
        list[str] | None,
        typer.Option(
            metavar="RECORDING", help="Artifacts alone. [default: those labelled, else synthetic ones]"
        ),
    ] = None,
    channel: ChannelOption = None,
    rate: RateOption = None,
    unit: UnitOption = None,
    gain: GainOption = None,
    gaps: GapsOption = None,
    labels: Labels = None,
    assignments: SetOption = None,
    plot: PlotFile = None,
) -> None:
    """Find the high-pass that best parts artifacts from contractions (2019 paper, Figure 13)."""
    from emgrig_tools.gate.studies.highpass import artifact_stretches, highpass_study, synthetic_artifacts
    from emgrig_tools.gate.studies.plots import Plot

    gate, picture = GateSettings.parse(split_assignments(assignments or [])), plot and Plot(plot)
    reading = _Reading(channel, rate, unit, gain, gaps)
    emg = reading.read(recording, labels)
    given = [reading.read(source) for source in artifacts or []] or ([emg] if artifact_stretches(emg) else [])
    kind = "artifacts" if given else "synthetic artifacts"
    losses = highpass_study(emg, given or synthetic_artifacts(gate.sample_hz), gate)
    _table(
        f"RMS lost at {gate.sample_hz} Hz in {len(losses[0].emg)} contractions (40 to 600 Hz) "
        f"and {len(losses[0].artifact)} {kind}: mean and standard deviation",
        ("High-pass", "Contractions, %", "Artifacts, %", "Difference"),
        (
            (
                loss.name,
                *(f"{part.mean():.1f} ± {part.std():4.1f}" for part in (loss.emg, loss.artifact)),
                f"{loss.difference:.1f}",
            )
            for loss in losses
        ),
    )
    print(
        f"Best: --set highpass={max(losses, key=lambda loss: loss.difference).name} (the paper's is cheby-60)"
    )
    if picture:
        picture.highpass(losses, kind)


@command.command()
def snr(
    recording: Source,
    noise: Annotated[
        str | None,
        typer.Option(metavar="RMS", help="Add synthetic noise up to 20 kHz, such as 20mV at the pin."),
    ] = None,
    channel: ChannelOption = None,
    rate: RateOption = None,
    unit: UnitOption = None,
    gain: GainOption = None,
    gaps: GapsOption = None,
    labels: Labels = None,
    assignments: SetOption = None,
    plot: PlotFile = None,
) -> None:
    """Measure signal-to-noise on the firmware at five sample rates (2019 paper, Table 7)."""
    from emgrig.units import volts
    from emgrig_tools.gate.studies.plots import Plot
    from emgrig_tools.gate.studies.rates import TABLE_7, rate_study, with_wideband_noise

    picture = plot and Plot(plot)
    emg = _Reading(channel, rate, unit, gain, gaps).read(recording, labels)
    fed = with_wideband_noise(emg, volts(noise)) if noise else emg
    results = rate_study(fed, split_assignments(assignments or []))
    _table(
        "RMS after the filters, and the slowest sample's share of its period",
        ("Rate, Hz", "MHz", "Contraction, mV", "Rest, mV", "SNR", "Paper", "Load"),
        (
            (
                *(result.pair.sample_hz, result.pair.cpu_mhz),
                *(f"{result.signal_v * 1000:.1f}", f"{result.noise_v * 1000:.2f}"),
                *(f"{result.snr:.1f}", result.pair.snr, f"{result.worst_load:.0%}"),
            )
            for result in results
        ),
    )
    if fed.rate_hz < TABLE_7[0].sample_hz:
        print(f"The recording has nothing above {fed.rate_hz / 2:g} Hz to fold back. Try --noise.")
    if picture:
        picture.rates(results)


@command.command()
def latency(
    recording: Source,
    channel: ChannelOption = None,
    rate: RateOption = None,
    unit: UnitOption = None,
    gain: GainOption = None,
    gaps: GapsOption = None,
    labels: Labels = None,
    assignments: SetOption = None,
) -> None:
    """Measure how soon after a sudden contraction the drive reaches half of its final level."""
    import numpy as np

    from emgrig_tools.gate.studies.latency import half_rise_times_s

    emg = _Reading(channel, rate, unit, gain, gaps).read(recording, labels)
    times_ms = 1000 * half_rise_times_s(emg, split_assignments(assignments or []))
    followed = times_ms[np.isfinite(times_ms)]
    print(f"The drive followed {len(followed)} of {len(times_ms)} contractions.")
    if len(followed):
        print(f"To half the final level: median {np.median(followed):.0f} ms, worst {followed.max():.0f} ms.")


@command.command()
def timing() -> None:
    """Time the filters beside the published figures from silicon (2019 paper, Tables 5 and 6)."""
    from emgrig_tools.gate.studies.timing import table_5, table_6

    for title, rows in (
        ("Table 5, as published (--set preset=published)", table_5({"preset": "published"})),
        ("Table 6, the five low-passes (--set lowpass=...)", table_6()),
        ("The default filters", table_5({})),
    ):
        _table(
            f"{title}: cycles at 48 MHz, with stalls",
            ("Filter", "Paper", "Mean", "Worst", "Mean against paper"),
            ((row.name, row.paper, f"{row.mean:.0f}", row.worst, f"{row.deviation:+.0%}") for row in rows),
        )
