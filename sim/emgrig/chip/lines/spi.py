"""An SPI bus as its host sees it."""

from emgrig.chip.bus_ends import SpiClient, SpiFormat, SpiPins
from emgrig.chip.pins import pin_names
from emgrig.chip.services import ChipServices
from emgrig.rules.buses import BUS_TOO_FAST, BUS_UNWIRED, SPI_MODE, SPI_SELECT
from emgrig.signals import bus_rows
from emgrig.units import PS_PER_S

TOLERANCE = 1.01
PAUSE_BITS = 64
"""Where no device tells of its select line, a longer pause begins a new transfer."""


def reversed_bits(character: int, bits: int) -> int:
    return int(f"{character:0{bits}b}"[::-1], 2)


class SpiLine:
    def __init__(self, chip: ChipServices, host: str) -> None:
        self._chip, self._host = chip, host
        self._rows = chip.log.bus(host, "spi")
        self._listening: list[tuple[SpiClient, int]] = []
        self._latest: tuple[str, int] | None = None
        self._ended_ps = -(1 << 62)

    def begin(self, pins: SpiPins, form: SpiFormat, bit_ps: int) -> None:
        """The first clock edge of a character."""
        pads = self._chip.pads
        self._pins = pins = SpiPins(*map(pads.joined, pins)) if pads.nets else pins
        self._form, self._bit_ps, self._start_ps = form, bit_ps, self._chip.timeline.now_ps
        self._selected = [each for each in self._chip.ends.spi if each.is_selected and self._is_on_line(each)]
        self._listening = [(each, each.selections) for each in self._selected if self._understands(each)]
        for client, _ in self._listening:
            client.clock_starts()

    def end(self, sent: int) -> int:
        """The character's last bit. Returns what came in."""
        pins, form = self._pins, self._form
        answers = {}
        for client, selections in self._listening:
            if selections != client.selections:
                self._chip.report(
                    SPI_SELECT,
                    f"{client.name} lost a byte from {self._host}: its select line rose before the last bit. "
                    "Wait for INTFLAG.TXC or RXC first.",
                )
            else:
                answers[client.name] = self._exchange(client, sent)
        driving = {name: answer for name, answer in answers.items() if answer is not None}
        if len(driving) > 1:
            self._chip.report(
                SPI_SELECT, f"{' and '.join(driving)} both answer {self._host}. Select one at a time."
            )
        if driving:
            received = min(driving.values())
        elif pins.miso & pins.mosi:
            received = sent
        else:
            received = (1 << form.bits) - 1 if self._chip.pads.level_of(pins.miso) else 0
        is_heard = pins.sck and pins.mosi and len(answers) == len(self._selected)
        self._log(sent | received << bus_rows.RECEIVED_SHIFT, 0 if is_heard else bus_rows.UNHEARD)
        return received

    def _is_on_line(self, client: SpiClient) -> bool:
        theirs = client.spi_pins
        return bool(sum(theirs) & (self._pins.sck | self._pins.mosi))

    def _understands(self, client: SpiClient) -> bool:
        report, form, hz = self._chip.report, self._form, PS_PER_S / self._bit_ps
        for line, ours, theirs in zip(("SCK", "MOSI"), self._pins, client.spi_pins, strict=False):
            if theirs and not ours & theirs:
                report(BUS_UNWIRED, self._unwired(client, line, ours, theirs))
                return False
        if form.mode not in client.modes or form.bits != client.spi_format.bits:
            modes = " or ".join(map(str, client.modes))
            report(
                SPI_MODE,
                f"{self._host} sends {form.bits} bits in SPI mode {form.mode}, and {client.name} takes "
                f"{client.spi_format.bits} in mode {modes}. Set CPOL, CPHA and CHSIZE to match.",
            )
            return False
        if hz > TOLERANCE * client.fastest_hz:
            report(
                BUS_TOO_FAST,
                f"{self._host} clocks {client.name} at {hz / 1e6:.3g} MHz, and that allows "
                f"{client.fastest_hz / 1e6:.3g}. Raise BAUD.",
            )
            return False
        return True

    def _exchange(self, client: SpiClient, sent: int) -> int | None:
        bits, ours, theirs = self._form.bits, self._pins.miso, client.spi_pins.miso
        is_mirrored = client.spi_format.is_lowest_first != self._form.is_lowest_first
        answer = client.shift(reversed_bits(sent, bits) if is_mirrored else sent)
        if ours and theirs and not ours & theirs:
            self._chip.report(BUS_UNWIRED, self._unwired(client, "MISO", ours, theirs))
        if answer is None or not ours & theirs:
            return None
        return reversed_bits(answer, bits) if is_mirrored else answer

    def _unwired(self, client: SpiClient, line: str, ours: int, theirs: int) -> str:
        return (
            f"{client.name} has its {line} on {pin_names(theirs)}, and {self._host} on "
            f"{pin_names(ours) or 'no pin'}. Change DOPO, DIPO and the multiplexer, or the device's pins."
        )

    def _log(self, data: int, marks: int) -> None:
        form, client = self._form, self._selected[0] if self._selected else None
        selection = (client.name, client.selections) if client else None
        has_paused = not client and self._start_ps - self._ended_ps > PAUSE_BITS * self._bit_ps
        marks |= bus_rows.FIRST * (has_paused or selection != self._latest) | bus_rows.CPHA * form.mode
        marks |= bus_rows.LOWEST_FIRST * form.is_lowest_first | bus_rows.NINE_BITS * (form.bits == 9)
        if client:
            marks |= self._chip.log.device_number(client.name) << bus_rows.DEVICE_SHIFT
        self._latest, self._ended_ps = selection, self._chip.timeline.now_ps
        self._rows.extend((self._start_ps, self._bit_ps, data, marks))
