"""One test's board, recording and latest Run: what the Robot library and the pytest fixture share."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from emgrig.board.board import Board
from emgrig.board.board_file import BoardSource
from emgrig.board.inputs import Routes
from emgrig.board.run_to_end import note_place_in_recording, play
from emgrig.checks.dac import on_dac_channel
from emgrig.checks.drive_pin import on_drive_pin
from emgrig.chip.pins import pin_number
from emgrig.engines.protocol import ProfileLevel
from emgrig.engines.registry import engine_name
from emgrig.engines.timing import TimingSource
from emgrig.errors import InputError
from emgrig.run.corners import Corner, read_corner
from emgrig.run.drive import read_drive
from emgrig.run.findings import Finding, unwaived
from emgrig.run.record import Run
from emgrig.signals.front_end import FrontEnd
from emgrig.signals.labels import Stretch
from emgrig.signals.pin import Feed, PinSignal
from emgrig.signals.read import open_recording
from emgrig.signals.recording import Channel, Recording
from emgrig.units import Duration, seconds

NO_CORNER_USED = "The test used no board of the rig in this corner, so it says nothing about the corner."


def reason_to_skip(tags: Iterable[str], engine: str) -> str | None:
    """Why a test with these tags or markers cannot run on that engine."""
    names = {tag.casefold() for tag in tags}
    if "builtin" in names and engine != "builtin":
        return "This test runs on the builtin engine only."
    if "latency" in names and engine != "builtin":
        return "Only the builtin engine measures latency: on the others an instruction's time is an average."
    if "cycles" in names and engine == "qemu":
        return "The qemu engine counts no cycles."
    return None


class Rig:
    """One test's board and recording: pytest's `rig` fixture. `labels` are those of what was fed, and
    `dac_channel` may be set to leave the other channel out of `run`.

    Args:
        engine: `builtin`, `renode` or `qemu`; else `EMGRIG_ENGINE`, else `builtin`.
        counts_cycles: Whether to count even on an engine where that is slow.
        strict: As for `Board`, for each boot that does not say.
        board: Likewise.
        corner: Likewise.
        timing: Likewise.
    """

    def __init__(
        self,
        engine: str | None = None,
        counts_cycles: bool = False,
        *,
        strict: bool = False,
        board: BoardSource = None,
        corner: str | Corner | None = None,
        timing: TimingSource = None,
    ) -> None:
        self.timing = timing
        self.is_strict, self.board_file, self.corner = strict, board, read_corner(corner)
        self.has_used_corner = False
        self._untold: list[Finding] = []
        self._told_count = 0
        self.engine = engine_name(engine)
        self.counts_cycles = counts_cycles
        """Whether the next board counts cycles even on an engine where that is slow."""
        self.labels: tuple[Stretch, ...] = ()
        self.dac_channel: int | None = None
        """Leaves the other channel's writes out of `run`, until the next boot."""
        self._drive_pin: tuple[str, str | None] | None = None
        self._board: Board | None = None
        self._fed: tuple[PinSignal, Feed] | None = None
        self._is_fresh = False

    def boot(
        self,
        firmware: str | Path,
        *,
        chip: str | None = None,
        profile: ProfileLevel | None = None,
        stop_on_fault: bool = True,
        allow: str | Iterable[str] | None = None,
        board: BoardSource = None,
        strict: bool | None = None,
        corner: str | Corner | None = None,
        timing: TimingSource = None,
        load_address: int | str | None = None,
        **settings: object,
    ) -> Board:
        """Power a new board. No time passes yet; an application's own variables are watched.

        Args:
            firmware: An ELF, HEX or BIN file, or an application's name.
            chip: As for `Board`.
            profile: As for `Board`.
            stop_on_fault: As for `Board`.
            allow: As for `Board`.
            board: As for `Board`; else the rig's.
            strict: As for `Board`; else the rig's.
            corner: As for `Board`; else the rig's.
            timing: As for `Board`; else the rig's.
            load_address: As for `Board`.
            settings: What an application is built with.
        """
        self.close()
        profile = profile or ("functions" if self.counts_cycles else None)
        self._board = Board(
            firmware,
            self.engine,
            chip=chip,
            settings=settings,
            profile=profile,
            stop_on_fault=stop_on_fault,
            timing=timing or self.timing,
            allow=allow,
            board=board or self.board_file,
            strict=self.is_strict if strict is None else strict,
            corner=corner or self.corner,
            load_address=load_address,
        )
        for name in self.board.firmware.build.watch:
            self.board.watch(name)
        return self.board

    def close(self) -> None:
        """Power the board off. A strict one raises CheckError if it has a finding that is not allowed."""
        try:
            self.require_strictness()
        finally:
            self.discard()

    def require_strictness(self) -> None:
        """What `close` asks, without closing."""
        if self._board is not None:
            self._board.require_strictness()

    def take_findings(self) -> list[Finding]:
        """Those that are not allowed and have not been taken yet, of earlier boards too."""
        findings = self._board.findings if self._board else ()
        new, self._untold = [*self._untold, *unwaived(findings[self._told_count :])], []
        self._told_count = max(self._told_count, len(findings))
        return new

    def discard(self) -> None:
        """Power the board off without a verdict."""
        self._untold, self._told_count = self.take_findings(), 0
        board, self._board = self._board, None
        self.labels, self.dac_channel, self._fed, self._is_fresh = (), None, None, False
        self._drive_pin = None
        if board is not None:
            board.discard()

    @property
    def has_board(self) -> bool:
        return self._board is not None

    @property
    def board(self) -> Board:
        """The one that `boot` made."""
        if self._board is None:
            raise InputError("No firmware is running. Start with Boot Firmware, or rig.boot(...).")
        self.has_used_corner |= self._board.corner == self.corner
        return self._board

    def feed(
        self,
        recording: str | Path | Channel | Recording | Mapping[str, Channel],
        gain: float | None = None,
        by: Feed = "time",
        front_end: FrontEnd | None = None,
        *,
        pins: Routes | None = None,
    ) -> PinSignal:
        """Feed the board. The recording's labels become `labels`.

        Args:
            recording: A file, a shipped recording's name, a recording, a channel, or a channel for each pin.
            gain: From electrode to pin; else the recording's nominal gain, or one that is picked.
            by: `time`, or `conversion` to give result n the value n.
            front_end: `flat` or `sensor`; else the application's own when fed by time, and `flat` otherwise.
            pins: As for `Board.feed`.
        """
        source = open_recording(recording) if isinstance(recording, str | Path) else recording
        if isinstance(source, Recording):
            source, pins = self.board.channels_for(source, pins), None
        signal = self.board.feed(source, gain, by, front_end, pins=pins)
        first = source if isinstance(source, Channel) else next(iter(source.values()))
        self.labels, self._fed, self._is_fresh = first.labels, (signal, by), True
        return signal

    def select_drive_pin(self, pin: str, idle: str | None = None) -> None:
        """Makes a PWM pin the drive of `run`, until the next boot.

        Args:
            pin: Such as `PA08`.
            idle: As for `checks.on_drive_pin`.
        """
        pin_number(read_drive(pin, idle).pin, self.board.part)
        self._drive_pin, self.dac_channel = (pin, idle), None

    def run_for(self, duration: Duration) -> Run:
        """After a feed this is time of the recording: the wait for its first conversion comes on top.

        Args:
            duration: Such as `3 s`, or seconds.
        """
        starts_recording, self._is_fresh = self._is_fresh, False
        self.board.advance(duration)
        if starts_recording and 0 < self.run.end_s < seconds(duration):
            self.board.advance(seconds(duration) - self.run.end_s)
            note_place_in_recording(self.board)
        return self.run

    def run_to_end(self) -> Run:
        """Until the firmware has had all of the recording."""
        if self._fed is None:
            raise InputError("Nothing has been fed, so there is no end to run to. Feed a recording first.")
        self._is_fresh = False
        play(self.board, *self._fed)
        return self.run

    @property
    def run(self) -> Run:
        """Everything since power-on."""
        run = self.board.snapshot()
        if self.dac_channel is not None:
            return on_dac_channel(run, self.dac_channel)
        return on_drive_pin(run, *self._drive_pin) if self._drive_pin else run
