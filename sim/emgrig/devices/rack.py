"""The devices on one board."""

from collections.abc import Iterable

from emgrig.chip.soc import Chip
from emgrig.devices.device import Device
from emgrig.errors import InputError


def name_of(device: Device) -> str:
    return device.name or type(device).__name__.lower()


def inputs_of(devices: Iterable[Device]) -> list[str]:
    return [f"{name_of(device)}.{number + 1}" for device in devices for number in range(device.inputs)]


class Rack:
    def __init__(self, chip: Chip) -> None:
        self._chip = chip
        self.devices: dict[str, Device] = {}

    def attach(self, device: Device) -> None:
        if not isinstance(device, Device):
            raise InputError(f"{device!r} is no device. Give an instance of a class from emgrig.devices.")
        device.name = name_of(device)
        if device._chip is not None:
            raise InputError(f"{device.name} is attached already. Make a new one for each board.")
        if device.name in self.devices:
            raise InputError(f"Two devices are called {device.name}. Give one of them a name of its own.")
        device._plug(self._chip)
        self.devices[device.name] = device
        device._power_up()
        self._chip.follow_pins()
        self._chip.audit.pins_changed()

    def cut_power(self) -> None:
        for device in self.devices.values():
            device._power_up()
