"""Booting and running."""

from robot.api import logger
from robotlibcore import keyword

from emgrig import checks
from emgrig.checks.soundness import sound_so_far
from emgrig.engines.protocol import ProfileLevel
from emgrig.errors import CheckError
from emgrig.keywords.base import KeywordGroup, Time
from emgrig.run.corners import NOMINAL
from emgrig.run.record import Run


class BoardKeywords(KeywordGroup):
    _logged_notes: tuple[str, ...] = ()

    @keyword
    def boot_firmware(
        self,
        firmware: str,
        *,
        chip: str | None = None,
        profile: ProfileLevel | None = None,
        stop_on_fault: bool = True,
        allow: str | list[str] | None = None,
        board: str = "",
        strict: bool | None = None,
        corner: str | None = None,
        timing: str | None = None,
        load_address: str | None = None,
        **settings: object,
    ) -> None:
        """Powers a new board with an ELF, HEX or BIN file, or with an application built with ``settings``.

        No time passes until `Run For`. ``profile=full`` also times inlined functions. With
        ``stop_on_fault=False`` a HardFault or a hang runs on, as on silicon, instead of failing the test.
        ``allow`` names what the firmware does on purpose: see `Sound runs`. For ``board``, ``strict`` and
        ``corner`` see `Findings, boards and corners`; ``board=none`` leaves everything wired.
        For ``timing`` see `Engines`. ``load_address=0x2000`` places a BIN file behind a boot loader.

        | Boot Firmware | gate | policy=hold | n_slope=3 |
        | Boot Firmware | ${CURDIR}/build/blink.elf | chip=ATSAML21J18B |
        | Boot Firmware | ${CURDIR}/build/logger.elf | allow=system-reset,sampling-pause |
        | Boot Firmware | ${CURDIR}/build/logger.elf | board=${CURDIR}/board.toml | strict=True |
        """
        booted = self.rig.boot(
            firmware,
            chip=chip,
            profile=profile,
            stop_on_fault=stop_on_fault,
            allow=allow,
            board=board,
            strict=strict,
            corner=corner,
            timing=timing,
            load_address=load_address,
            **settings,
        )
        self._logged_notes = ()
        image = booted.firmware
        logger.info(
            f"{image.name} (SHA-256 {image.sha256[:12]}, {image.compiler}) on {booted.part.name}, "
            f"{self.rig.engine}"
        )
        logger.info(f"Board: {booted.board_file.name if booted.board_file else 'everything is wired'}")
        if booted.corner != NOMINAL:
            logger.info(f"In {booted.corner.description}")
        if image.build.settings:
            logger.info(", ".join(f"{key}={value}" for key, value in image.build.settings.items()))

    @keyword
    def run_for(self, duration: Time) -> None:
        """Lets simulated time pass. A fault or a hang fails, with its place in the source."""
        self._log_notes(self.rig.run_for(duration))

    @keyword
    def run_to_end_of_recording(self) -> None:
        """Runs until the firmware has had all that was fed."""
        self._log_notes(self.rig.run_to_end())

    @keyword
    def get_run(self) -> Run:
        """Returns everything since power-on, as the Python ``Run``: ``${run.dac.codes}`` and so on."""
        return self.rig.run

    @keyword
    def run_should_be_sound(self, from_: Time | None = None, to: Time | None = None) -> None:
        """What every check asks anyway: see `Sound runs`. Without ``from``, since power-on."""
        checks.run_is_sound(self.rig.run, from_, to)

    @keyword(name="CPU Clock Should Be")
    def cpu_clock_should_be(self, rate: str) -> None:
        """Such as ``48 MHz``: what the firmware's clock tree gives the core now."""
        checks.cpu_clock_is(self.rig.run, rate)

    @keyword
    def chip_should_not_have_been_reset(self) -> None:
        """By the watchdog, the firmware or the test, since power-on."""
        checks.chip_was_not_reset(self.rig.run)

    @keyword
    def drive_pin(self, pin: str, level: bool | None) -> None:
        """Holds a pin such as ``PA02`` at ``1`` or ``0``; ``None`` lets go of it."""
        self.rig.board.drive_pin(pin, level)

    @keyword
    def pin_should_be(self, pin: str, level: bool) -> None:
        """The firmware now drives the pin to ``1`` or ``0``."""
        with sound_so_far(run := self.rig.run):
            found = run.pin_logs[pin.upper()].last_level
            if found != level:
                raise CheckError(f"{pin} is {('0', '1', 'no output')[found]}, not {int(level)}.")

    def _log_notes(self, run: Run) -> None:
        for note in (*run.other_notes, *(each.note for each in run.findings if each.is_waived)):
            if note not in self._logged_notes:
                logger.info(note)
        self._logged_notes = run.notes
