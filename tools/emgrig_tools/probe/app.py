"""Firmware that times each figure of the timing model, and prints it."""

from typing import ClassVar

from emgrig.image.build_note import BuildNote
from emgrig_tools.common.app import FirmwareApp
from emgrig_tools.common.build import Recipe, config_header
from emgrig_tools.probe.settings import TRANSMITTERS, ProbeSettings

_SOURCES = "main", "core", "buses", "level", "sleep", "report"
_UART_CLOCK_HZ, _SAMPLES_A_BIT = 4_000_000, 16
_BOARD = 'format = 1\npart = "ATSAML21E18B"\n\n[uart]\ntx = "{pin}"\nbaud = {baud}\n'


class ProbeApp(FirmwareApp[ProbeSettings]):
    name = "probe"
    settings_type = ProbeSettings
    commands: ClassVar = {"probe": "emgrig_tools.probe.commands.probe"}

    def board(self, settings: ProbeSettings) -> str:
        """It needs no crystal, and no pin but one."""
        return _BOARD.format(pin=settings.tx_pin, baud=settings.baud)

    def recipe(self, settings: ProbeSettings) -> Recipe:
        transmitter = TRANSMITTERS[settings.tx_pin]
        defines = {
            "UART_SERCOM": transmitter.sercom,
            "UART_PAD": transmitter.pad,
            "UART_PIN": int(settings.tx_pin[2:]),
            "UART_PIN_FUNCTION": transmitter.function,
            "UART_BAUD_REGISTER": round(65536 * (1 - _SAMPLES_A_BIT * settings.baud / _UART_CLOCK_HZ)),
        }
        return Recipe(
            [f"apps/probe/{name}.c" for name in _SOURCES],
            generated={"config.h": config_header(defines)},
            note=BuildNote(settings=settings.as_dict()),
        )


APP = ProbeApp()
