"""Whether the pads that SPI and I2C need have pins."""

from emgrig.chip.audit.parts import Audited
from emgrig.chip.audit.pins import has_pin, lacks, not_multiplexed
from emgrig.chip.peripherals.spi_client import SpiClient
from emgrig.chip.pinout import pins_of
from emgrig.chip.pins import PC
from emgrig.chip.sercom import SercomMode
from emgrig.chip.spi import Spi
from emgrig.rules.pins import PIN_ABSENT, PIN_NOT_MULTIPLEXED
from emgrig.rules.rule import Rule


def _needed_pads(sercom: SercomMode) -> dict[str, int]:
    """A data line may be left out on purpose, and so may the clock of a bus that only times its data."""
    if isinstance(sercom, SpiClient):
        return {"SCK": sercom.clock_pad, "select line": sercom.select_pad}
    if isinstance(sercom, Spi):
        has_only_data = sercom.pins_of_pad(sercom.out_pad) and not sercom.receiving
        return {} if has_only_data else {"SCK": sercom.clock_pad}
    return {"SDA": 0, "SCL": 1}


def missing_pad(chip: Audited, sercom: SercomMode) -> tuple[Rule, str] | None:
    for line, pad in _needed_pads(sercom).items() if sercom.enabled else ():
        if not sercom.pins_of_pad(pad):
            user = f"The {line} of {sercom.name}, on PAD{pad},"
            possible = pins_of((sercom.name, pad), chip.part.has_radio)
            present = {pin: function for pin, function in possible.items() if has_pin(chip, pin)}
            if present:
                return PIN_NOT_MULTIPLEXED, not_multiplexed(chip, user, present)
            return PIN_ABSENT, lacks(chip, user, possible)
    return None


def message_of(chip: Audited, sercom: SercomMode, rule: Rule) -> str | None:
    fault = missing_pad(chip, sercom)
    return fault[1] if fault and fault[0] is rule else None


def check_host(chip: Audited, sercom: SercomMode) -> None:
    if fault := missing_pad(chip, sercom):
        chip.report(*fault)
    inside = sercom.pins_of_pad(3) >> PC << PC
    if inside and not any(client.spi_pins.sck & inside for client in chip.ends.spi):
        chip.warn(f"The radio of the {chip.part.name} is not modelled, so nothing answers {sercom.name}.")
