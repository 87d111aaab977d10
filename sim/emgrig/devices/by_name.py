"""Making a device from text, for board files and Robot."""

import inspect
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

from emgrig.devices.ads1292 import Ads1292
from emgrig.devices.ads1299 import Ads1299
from emgrig.devices.device import Device, Jumper
from emgrig.devices.eeprom import I2cEeprom, SpiEeprom
from emgrig.devices.hosts import I2cHost, SpiHost
from emgrig.errors import InputError

KINDS: Mapping[str, type[Device]] = {
    "jumper": Jumper,
    "i2c-eeprom": I2cEeprom,
    "spi-eeprom": SpiEeprom,
    "ads1292": Ads1292,
    "ads1299": Ads1299,
    "spi-host": SpiHost,
    "i2c-host": I2cHost,
}


def device_maker(
    kind: str, arguments: Sequence[object], settings: Mapping[str, object], folder: Path | None
) -> Callable[[], Device]:
    """`kind` is a shipped one, or `FILE.py:Class` within `folder`. Without a folder no file is run."""
    shipped = kind.casefold().replace("_", "-").replace(" ", "-")
    made = KINDS[shipped] if shipped in KINDS else _users_class(kind, folder)
    signature = inspect.signature(made)
    try:
        signature.bind(*arguments, **settings)
    except TypeError as error:
        raise InputError(f"{kind}: {error}. It takes: {', '.join(signature.parameters)}.") from error
    return partial(made, *arguments, **settings)  # type: ignore[arg-type]


def _users_class(kind: str, folder: Path | None) -> type[Device]:
    file, _, name = kind.rpartition(":")
    if not file.endswith(".py"):
        raise InputError(
            f"There is no device {kind!r}. Choose one of {', '.join(KINDS)}, or give FILE.py:Class."
        )
    if folder is None:
        raise InputError(f"A board that comes with an image may not run {file}. Name a board file instead.")
    path = (folder / file).resolve()
    spec = spec_from_file_location(f"emgrig_device_{path.stem}", path)
    if not (path.is_file() and spec and spec.loader):
        raise InputError(f"{path} does not exist. Give the file that has the class {name}.")
    sys.modules[spec.name] = module = module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        raise InputError(f"{path} does not load: {type(error).__name__}: {error}") from error
    found = getattr(module, name, None)
    if not (isinstance(found, type) and issubclass(found, Device)):
        raise InputError(f"{path} has no device class {name}. Derive it from one in emgrig.devices.")
    return found
