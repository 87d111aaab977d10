"""The [[device]] tables of a board file."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from emgrig.chip.parts import Part
from emgrig.chip.pins import pin_number
from emgrig.devices.by_name import device_maker
from emgrig.devices.device import Device
from emgrig.errors import InputError
from emgrig.toml_file import folded

_PIN_KEYS = ("sck", "mosi", "miso", "select", "sda", "scl", "tx", "rx", "drdy")


def read_device(table: object, part: Part, folder: Path | None) -> Callable[[], Device]:
    if not isinstance(table, Mapping):
        raise InputError("It must be a table. Write [[device]] on a line of its own.")
    settings: dict[str, Any] = {folded(key): value for key, value in table.items()}
    if "kind" not in settings:
        raise InputError('Its kind is missing. Add a line like: kind = "ads1299"')
    kind, pins = str(settings.pop("kind")), settings.pop("pins", [])
    pins = pins if isinstance(pins, list) else [pin.strip() for pin in str(pins).split(",")]
    make = device_maker(kind, pins, settings, folder)
    make()  # So that a mistake is told with its place in the file.
    for pin in (*pins, *(settings[key] for key in _PIN_KEYS if key in settings)):
        pin_number(str(pin), part)
    return make
