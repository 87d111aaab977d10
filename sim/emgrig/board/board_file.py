"""The board file: which part is fitted, and what is wired to it."""

from collections.abc import Callable, Collection, Mapping
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from emgrig.board.device_tables import read_device
from emgrig.chip.parts import Part, find_part
from emgrig.chip.pins import pin_name, pin_number
from emgrig.chip.wiring import Wiring
from emgrig.devices.device import Device
from emgrig.devices.rack import inputs_of
from emgrig.errors import InputError
from emgrig.files import read_text
from emgrig.image.firmware import Firmware
from emgrig.run.board_file import BoardFile
from emgrig.run.drive import read_drive
from emgrig.toml_file import KeyPath, Places, folded, parse_toml
from emgrig.units import hertz, parse_quantity, volts

FORMAT = 1
NO_BOARD = "none"
SUPPLY_V = (1.62, 3.63)

_TABLES: dict[str, tuple[str, ...] | None] = {
    "crystals": ("xosc32k", "xosc"),
    "signal": ("pin",),
    "channels": None,  # Its keys are pins, and inputs of devices.
    "drive": ("pin", "idle"),
    "uart": ("tx", "rx", "baud"),
    "held": None,  # Its keys are pins.
}
_AT_THE_TOP = ("format", "part", "supply")
_CRYSTAL_PINS = {"xosc32k": (0, 1), "xosc": (14, 15)}
_XOSC32K_HZ, _XOSC_HZ, _BAUD = 32768, (400_000, 32_000_000), (50, 16_000_000)

BoardSource = str | Path | BoardFile | None
_Value = TypeVar("_Value")


class Fitted(NamedTuple):
    part: Part
    wiring: Wiring


def open_board_file(source: BoardSource, firmware: Firmware | None = None) -> BoardFile | None:
    """The file that was named, else the one that the image brings. `none` asks for neither."""
    if source is None:
        text = firmware and firmware.build.get("board")
        return (
            BoardFile(f"{firmware.build.app}'s own board", text)
            if firmware and isinstance(text, str)
            else None
        )
    if isinstance(source, BoardFile):
        return source
    if isinstance(source, str) and source.casefold() == NO_BOARD:
        return None
    return BoardFile(str(source), read_text(Path(source)), Path(source).resolve().parent)


def read_board(file: BoardFile, chip: str | None = None) -> Fitted:
    """`chip` takes the place of the file's part."""
    return _Reader(file, chip).read()


class _Reader:
    def __init__(self, file: BoardFile, chip: str | None) -> None:
        self._places = Places(file.name, file.text)
        self._entries: dict[KeyPath, tuple[KeyPath, Any]] = {}  # By the folded path: as written, and value.
        self._uses: dict[int, str] = {}
        tables = parse_toml(file.text, file.name, 'supply = "3.3 V"')
        self._check_format(tables)
        self._folder = file.folder
        self._gather(tables, (), (*_AT_THE_TOP, *_TABLES, "device"))
        named = self._need(("part",), lambda name: find_part(str(name)), '"ATSAML21E18B"')
        self._part = find_part(chip) if chip else named

    def read(self) -> Fitted:
        supply_uv = self._get(("supply",), _supply_uv) or Wiring.supply_uv
        crystals_hz = {
            name: self._get(("crystals", name), partial(self._crystal, name)) for name in _CRYSTAL_PINS
        }
        tx, rx = (self._get(("uart", key), partial(self._pin, f"the UART's {key}")) for key in ("tx", "rx"))
        baud = self._need(("uart", "baud"), _baud, "115200") if ("uart",) in self._entries else None
        if baud and tx is None and rx is None:
            raise self._error(("uart",), 'The UART has no pins. Add tx = "PA22", rx = "PA23" or the like.')
        held = [path for path in self._entries if path[:-1] == ("held",)]
        devices = self._devices()
        channels = self._channels(inputs_of(make() for make in devices))
        own_pins = {pin_number(place, self._part) for place in channels if "." not in place}
        self._get(("drive", "idle"), lambda idle: read_drive("PA00", str(idle)))
        wiring = Wiring(
            supply_uv,
            has_xosc32k=crystals_hz["xosc32k"] is not None,
            xosc_hz=crystals_hz["xosc"],
            signal_pins=self._pins_of("signal", '"PA06"') | own_pins,
            drive_pins=self._pins_of("drive", '"PA05"'),
            held_uv=dict(self._need(path, partial(self._held, path[1], supply_uv), "") for path in held),
            uart_tx_pin=tx,
            uart_rx_pin=rx,
            baud=baud,
            channels=channels,
            drive_idle=self._get(("drive", "idle"), str),
            devices=devices,
        )
        return Fitted(self._part, wiring)

    def _devices(self) -> tuple[Callable[[], Device], ...]:
        written, tables = self._entries.get(("device",), ((), []))
        makers = []
        for number, table in enumerate(tables if isinstance(tables, list) else [tables], 1):
            try:
                makers.append(read_device(table, self._part, self._folder))
            except InputError as error:
                raise self._error((), f"{written[0]} {number}: {error}") from error
        return tuple(makers)

    def _channels(self, inputs: list[str]) -> dict[str, str | int]:
        def routes(place: str, channel: object) -> dict[str, str | int]:
            if isinstance(channel, Mapping):  # afe.1 = "flexor"
                return {k: v for n, each in channel.items() for k, v in routes(f"{place}.{n}", each).items()}
            if "." in place and place not in inputs:
                raise InputError(
                    f"No device has the input {place}. They have: {', '.join(inputs) or 'none'}."
                )
            name = place if "." in place else pin_name(self._pin("the signal", place))
            return {name: channel if type(channel) is int else str(channel)}

        found: dict[str, str | int] = {}
        for path, (written, _) in self._entries.items():
            if path[:-1] == ("channels",):
                found |= self._need(path, partial(routes, written[-1]), "")
        return found

    def _check_format(self, tables: Mapping[str, Any]) -> None:
        """First, because a later format may have tables that this one lacks."""
        written = next((key for key in tables if folded(key) == "format"), None)
        if written is None:
            raise self._error((), f"A board file begins with the line: format = {FORMAT}")
        if str(tables[written]) not in (f"{FORMAT}", f"{FORMAT}.0"):
            cure = f"This emgrig reads format {FORMAT}: upgrade it, or write format = {FORMAT}."
            raise self._error((written,), f"The board file is in format {tables[written]!r}. {cure}")

    def _gather(self, table: Mapping[str, Any], within: KeyPath, known: Collection[str] | None) -> None:
        for written, value in table.items():
            key, path = folded(written), (*within, written)
            if (known is not None and key not in known) or (within and key in _AT_THE_TOP):
                raise self._error(path, f"{written!r} is unknown here. {_where_it_belongs(key, known or ())}")
            if self._entries.setdefault(tuple(map(folded, path)), (path, value))[0] != path:
                raise self._error(path, f"{written} is given twice. Keep one.")
            if not within and key in _TABLES:
                self._gather(self._one_table(written, value), path, _TABLES[key])

    def _one_table(self, written: str, value: object) -> Mapping[str, Any]:
        if isinstance(value, list) and value and all(isinstance(each, Mapping) for each in value):
            if len(value) > 1:
                raise self._error((written,), f"This emgrig takes one [{written}]. Remove the others.")
            value = value[0]
        if not isinstance(value, Mapping):
            raise self._error(
                (written,), f"{written} must be a table. Write [{written}] on a line of its own."
            )
        return value

    def _get(self, path: KeyPath, convert: Callable[[Any], _Value]) -> _Value | None:
        return self._need(path, convert, "") if path in self._entries else None

    def _need(self, path: KeyPath, convert: Callable[[Any], _Value], example: str) -> _Value:
        if path not in self._entries:
            table = self._entries[path[:1]][0] if len(path) > 1 else ()
            raise self._error(table, f"{'.'.join(path)} is missing. Add a line like: {path[-1]} = {example}")
        written, value = self._entries[path]
        try:
            return convert(value)
        except InputError as error:
            raise self._error(written, f"{written[-1]}: {error}") from error

    def _pins_of(self, table: str, example: str) -> frozenset[int]:
        def pins(names: object) -> frozenset[int]:
            words = map(str, names) if isinstance(names, list) else str(names).split(",")
            if found := frozenset(self._pin(f"the {table}", word) for word in words):
                return found
            raise InputError(f"The list is empty. Name a pin, or remove [{table}].")

        return self._need((table, "pin"), pins, example) if (table,) in self._entries else frozenset()

    def _pin(self, use: str, name: object) -> int:
        pin = pin_number(str(name), self._part)
        if self._uses.setdefault(pin, use) != use:
            raise InputError(f"{pin_name(pin)} is taken by {self._uses[pin]}. Give each pin one use.")
        return pin

    def _crystal(self, name: str, rate: object) -> int | None:
        if rate is False or str(rate).casefold() == "none":
            return None
        hz = _XOSC32K_HZ if rate is True and name == "xosc32k" else round(hertz(str(rate)))
        if name == "xosc32k" and hz != _XOSC32K_HZ:
            raise InputError(f'The oscillator takes no crystal of {hz:,} Hz. Write "32.768 kHz".')
        if name == "xosc" and not _XOSC_HZ[0] <= hz <= _XOSC_HZ[1]:
            raise InputError(f'{hz:,} Hz is outside 0.4 to 32 MHz. Write it like "16 MHz".')
        for pin in _CRYSTAL_PINS[name]:
            self._pin(f"the crystal {name}", pin_name(pin))
        return hz

    def _held(self, name: str, supply_uv: int, level: object) -> tuple[int, int]:
        pin, level_uv = self._pin(f"[held] {name.upper()}", name.upper()), round(volts(str(level)) * 1e6)
        if not 0 <= level_uv <= supply_uv:
            raise InputError(f"{level} is beyond the rails. Give 0 to {supply_uv / 1e6:g} V.")
        return pin, level_uv

    def _error(self, path: KeyPath, message: str) -> InputError:
        return InputError(self._places.of(path) + message)


def _supply_uv(value: object) -> int:
    supply_v = volts(str(value))
    if not SUPPLY_V[0] <= supply_v <= SUPPLY_V[1]:
        raise InputError(f"The chip cannot run on {supply_v:g} V. Give {SUPPLY_V[0]} to {SUPPLY_V[1]} V.")
    return round(supply_v * 1e6)


def _baud(value: object) -> int:
    baud = parse_quantity(str(value), {"Bd": 1, "baud": 1, "kBd": 1e3, "MBd": 1e6}, "a baud rate")
    if not _BAUD[0] <= baud <= _BAUD[1] or abs(baud - round(baud)) > 1e-6:
        raise InputError(f"No UART runs at {value}. Give a whole number, such as 115200.")
    return round(baud)


def _where_it_belongs(key: str, known: Collection[str]) -> str:
    if key in _AT_THE_TOP:
        return "It belongs at the top of the file, before the first table."
    if homes := [f"[{table}]" for table, keys in _TABLES.items() if key in (keys or ())]:
        return f"It belongs under {' or '.join(homes)}."
    hint = "".join(f"Did you mean {similar}? " for similar in get_close_matches(key, known, n=1))
    return f"{hint}Choose from: {', '.join(known)}."
