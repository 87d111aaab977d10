"""The options that `run`, `budget` and `serve` share, and the run that they describe."""

import re
import sys
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, cast, get_args

import typer

from emgrig import Board, Channel, FirmwareFault, InputError, Run
from emgrig.apps import app_names
from emgrig.board.board_file import open_board_file, read_board
from emgrig.board.inputs import read_routes, routed
from emgrig.board.run_to_end import advance_with_progress, play
from emgrig.checks.drive_pin import on_drive_pin
from emgrig.checks.soundness import strictly
from emgrig.devices.rack import inputs_of
from emgrig.engines.protocol import ProfileLevel
from emgrig.engines.semihosting import can_call_debugger
from emgrig.run.conduct import Allowance
from emgrig.run.corners import Corner, read_corners
from emgrig.run.drive import read_drive
from emgrig.signals.front_end import FrontEnd
from emgrig.signals.labels import Stretch
from emgrig.signals.pin import Feed, PinSignal
from emgrig.signals.read import open_recording, with_labels
from emgrig.units import seconds
from emgrig_tools.cli.recording_options import GapsOption, RateOption, UnitOption
from emgrig_tools.common.settings import split_assignments

DEFAULT_RECORDING = "bursts"
DEFAULT_DURATION_S = 1.0

FirmwareArgument = Annotated[
    str, typer.Argument(metavar="FIRMWARE", help="gate, contaminant, gesture, or an ELF, HEX or BIN file.")
]
OptionalRecordingArgument = Annotated[
    str | None,
    typer.Argument(
        metavar="[RECORDING]",
        help="A file, or a shipped one: bursts, fatigue, twitches, rest, ecg. "
        "With neither this nor --duration, an application gets bursts.",
    ),
]
OutOption = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Write report.html, run.json, dac.csv and uart.log here."),
]
EngineOption = Annotated[
    str | None,
    typer.Option("--engine", metavar="builtin|renode|qemu", help="Else EMGRIG_ENGINE, else builtin."),
]
ChipOption = Annotated[
    str | None, typer.Option("--chip", metavar="PART", help="Else the board's, else ATSAML21E18B.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="An application's setting; may be repeated."),
]
ChannelOption = Annotated[
    str | None,
    typer.Option("--channel", metavar="NAME|INDEX", help="The recording's channel; the first is 0."),
]
GainOption = Annotated[
    float | None, typer.Option("--gain", metavar="G", help="The whole gain from electrode to ADC pin.")
]
FeedOption = Annotated[
    str, typer.Option("--feed", metavar="time|conversion", help="By conversion, result n takes value n.")
]
FrontEndOption = Annotated[
    str | None,
    typer.Option("--front-end", metavar="flat|sensor", help="sensor adds the 11 to 1064 Hz band-pass."),
]
DurationOption = Annotated[
    str | None,
    typer.Option("--duration", metavar="2s", help="Simulated time; else the recording's, else 1 s."),
]
SendOption = Annotated[
    str | None,
    typer.Option("--send", metavar="TEXT", help=r"For the UART; \n, \r, \t and \xNN are understood."),
]
WatchOption = Annotated[
    list[str] | None,
    typer.Option("--watch", metavar="VARIABLE", help="Show it in the report; may be repeated."),
]
LabelsOption = Annotated[
    Path | None, typer.Option("--labels", metavar="FILE", help="Stretches to shade: start_s,end_s,label.")
]
AllowOption = Annotated[
    list[str] | None,
    typer.Option(
        "--allow",
        metavar="ID",
        help="What the firmware does on purpose; may be repeated. "
        f"The id of a finding, or one of {', '.join(get_args(Allowance))}.",
    ),
]
StrictOption = Annotated[bool, typer.Option("--strict", help="Fail on any finding that is not allowed.")]
BoardOption = Annotated[
    str | None,
    typer.Option(
        "--board",
        metavar="FILE|none",
        help="What is wired; else an application's own board, else everything.",
    ),
]
TimingOption = Annotated[
    str | None,
    typer.Option(
        "--timing", metavar="FILE", help="Figures from `emgrig probe`, or a run.json's; else EMGRIG_TIMING."
    ),
]
CornersOption = Annotated[
    str | None,
    typer.Option(
        "--corners", metavar="all|NAME:SEED", help="Repeat at the oscillators' limits, with garbage in RAM."
    ),
]
PinOption = Annotated[
    list[str] | None,
    typer.Option(
        "--pin", metavar="PA06=CHANNEL", help="A channel for one pin, or input of a device; may be repeated."
    ),
]
DriveOption = Annotated[
    str | None,
    typer.Option(
        "--drive",
        metavar="PA08[=IDLE]",
        help="A PWM drive, off at a duty such as 0% or a pulse such as 1.5ms.",
    ),
]
LoadAddressOption = Annotated[
    str | None, typer.Option("--load-address", metavar="0x2000", help="Where a BIN file begins; else 0.")
]


@dataclass(frozen=True)
class Session:
    """Each field is an option of the commands that are `taking_session`. Add new ones at the end."""

    firmware: FirmwareArgument
    recording: OptionalRecordingArgument = None
    engine: EngineOption = None
    chip: ChipOption = None
    assignments: SetOption = None
    channel: ChannelOption = None
    rate: RateOption = None
    unit: UnitOption = None
    gaps: GapsOption = None
    gain: GainOption = None
    feed: FeedOption = "time"
    front_end: FrontEndOption = None
    duration: DurationOption = None
    send: SendOption = None
    watch: WatchOption = None
    labels_file: LabelsOption = None
    allow: AllowOption = None
    board_file: BoardOption = None
    strict: StrictOption = False
    corners: CornersOption = None
    timing: TimingOption = None
    _: KW_ONLY
    pin: PinOption = None
    drive: DriveOption = None
    load_address: LoadAddressOption = None

    @property
    def corner(self) -> Corner:
        """The first, which the report is about."""
        return read_corners(self.corners)[0]

    def in_other_corners(self) -> list["Session"]:
        others = [replace(self, corners=str(corner)) for corner in read_corners(self.corners)[1:]]
        for other in others:
            vars(other)["channels"] = self.channels  # Read once.
        return others

    @property
    def signal(self) -> Channel | None:
        """The first, if there are several."""
        return next(iter(self.channels.values())) if isinstance(self.channels, dict) else self.channels

    @cached_property
    def channels(self) -> Channel | dict[str, Channel] | None:
        source = self.recording
        if source is None and self.duration is None and self.firmware in app_names():
            print(f"No recording was named, so this is the shipped {DEFAULT_RECORDING!r}.", file=sys.stderr)
            source = DEFAULT_RECORDING
        if self.pin and (source is None or self.channel is not None):
            raise InputError(
                "--pin gives each pin a channel, so it needs a recording and takes no --channel."
            )
        if source is None:
            return None
        recording, file = (
            open_recording(source, self.rate, self.unit, self.gaps),
            open_board_file(self.board_file),
        )
        wiring = read_board(file, self.chip).wiring if file else None
        inputs = inputs_of(make() for make in wiring.devices) if wiring else []
        if self.channel is None and (each := routed(recording, read_routes(self.pin or ()), wiring, inputs)):
            return {
                place: with_labels(cast(Channel, one), self.labels_file, source)
                for place, one in each.items()
            }
        return with_labels(recording.channel(self.channel), self.labels_file, source)

    @property
    def labels(self) -> tuple[Stretch, ...]:
        return self.signal.labels if self.signal else ()

    def board(self, profile: ProfileLevel | None = None, **settings: object) -> Board:
        """A new board, not yet fed. `settings` go over those of --set."""
        chosen = {**split_assignments(list(self.assignments or [])), **settings}
        return Board(
            self.firmware,
            self.engine,
            chip=self.chip,
            settings=chosen,
            profile=profile,
            timing=self.timing,
            allow=self.allow,
            board=self.board_file,
            corner=self.corner,
            load_address=self.load_address,
        )

    def feed_to(self, board: Board, signal: Channel) -> PinSignal:
        fed = self.channels if signal is self.signal and self.channels else signal
        return board.feed(fed, self.gain, cast(Feed, self.feed), cast(FrontEnd | None, self.front_end))

    def run(self, profile: ProfileLevel | None = None, traced: bool = False, **settings: object) -> Run:
        """A fault ends it early, with `Run.fault` set. `traced` watches an application's own variables."""
        duration_s = duration_in_s(self.duration)
        by, signal = cast(Feed, self.feed), self.signal
        drive = read_drive_option(self.drive)
        with self.board(profile, **settings) as board:
            for variable in (*(board.firmware.build.watch if traced else ()), *(self.watch or ())):
                board.watch(variable)
            if self.send:
                board.send(unescaped(self.send))
            pin = self.feed_to(board, signal) if signal else None
            try:
                if pin and duration_s is None:
                    play(board, pin, by, _show_progress)
                else:
                    advance_with_progress(board, duration_s or DEFAULT_DURATION_S, _show_progress)
                    if self.awaits_exit(board.snapshot()) and duration_s is None:
                        board.run_until_exit()
            except FirmwareFault as fault:
                if fault.run is None:
                    raise
                run = fault.run
            else:
                run = board.snapshot()
        run = on_drive_pin(run, *drive) if drive else run
        return strictly(run) if self.strict else run

    def awaits_exit(self, run: Run) -> bool:
        """A test image must give its verdict, and so must one that uses semihosting and is given no time."""
        is_unity = "UnityEnd" in run.firmware.symbols and can_call_debugger(run.firmware)
        return is_unity or bool(run.console and self.duration is None and self.recording is None)


def read_drive_option(text: str | None) -> tuple[str, str | None] | None:
    if text is None:
        return None
    pin, _, idle = text.partition("=")
    return read_drive(pin, idle or None).pin, idle or None


def duration_in_s(duration: str | None) -> float | None:
    duration_s = None if duration is None else seconds(duration)
    if duration_s is not None and duration_s <= 0:
        raise InputError(f"--duration is {duration}. Give a time above zero, such as 2s.")
    return duration_s


def unescaped(text: str) -> bytes:
    named = {b"n": b"\n", b"r": b"\r", b"t": b"\t", b"\\": b"\\"}
    return re.sub(
        rb"\\([nrt\\])|\\x([0-9a-fA-F]{2})",
        lambda match: named[match[1]] if match[1] else bytes([int(match[2], 16)]),
        text.encode(errors="surrogateescape"),
    )


def _show_progress(share: float) -> None:
    if sys.stderr.isatty():
        print(f"{share:4.0%}", end="\r", file=sys.stderr, flush=True)
