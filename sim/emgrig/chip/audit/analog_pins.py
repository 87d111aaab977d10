"""The voltages that the board puts on the analog pins, and why a pin is dead."""

from fractions import Fraction
from functools import partial

from emgrig.chip.analog import GROUND, Voltage, fixed, signal_on
from emgrig.chip.audit.parts import Audited
from emgrig.chip.audit.pins import has_pin, lacks, names, not_multiplexed
from emgrig.chip.audit.suspicions import Suspicions
from emgrig.chip.peripheral import NEVER_PS
from emgrig.chip.peripherals.adc import DAC
from emgrig.chip.pinout import DAC_OUTPUTS, FUNCTION_ANALOG
from emgrig.chip.pins import pin_name, set_bits
from emgrig.chip.wiring import Wiring
from emgrig.rules.analog import REFERENCE_ABOVE_SUPPLY
from emgrig.rules.pins import DRIVE_UNWIRED, INPUT_UNWIRED, PIN_ABSENT, PIN_NOT_MULTIPLEXED, REFERENCE_UNWIRED


class AnalogWiring:
    """With no board file everything counts as wired, but package and multiplexer are still checked."""

    def __init__(self, chip: Audited, suspicions: Suspicions) -> None:
        self._chip, self._suspicions = chip, suspicions

    def voltage(self, pin: int, user: str, *, is_negative: bool = False) -> Voltage:
        chip, wiring, supply_uv = self._chip, self._chip.wiring, self._chip.supc.supply_uv
        is_connected = self._check_connected(pin, user)
        if (attached := self._attached_voltage(pin)) and (is_connected or wiring is None):
            return attached
        if wiring is None and (is_negative or all("." in name for name in chip.fed.own)):  # devices' inputs
            return fixed(Fraction(supply_uv, 2)) if is_negative or chip.fed.own else signal_on(supply_uv)
        if wiring is None:
            chip.report(
                INPUT_UNWIRED,
                f"{user} reads {pin_name(pin)}, but channels are fed to {' and '.join(chip.fed.own)} only. "
                "Choose one of those, or say in a board file what this pin has.",
            )
            return GROUND
        if not is_connected:
            return GROUND
        if pin in wiring.signal_pins:
            return fixed(Fraction(supply_uv, 2)) if chip.fed.own else signal_on(supply_uv)
        if pin in wiring.held_uv:
            return fixed(self._held_uv(wiring, pin))
        if pin in DAC_OUTPUTS and chip.dac.on[DAC_OUTPUTS.index(pin)]:
            return chip.dac.voltage(DAC_OUTPUTS.index(pin))
        where = (
            f"The signal is on {names(wiring.signal_pins)}. "
            if wiring.signal_pins and not is_negative
            else ""
        )
        chip.report(
            INPUT_UNWIRED,
            f"{user} reads {pin_name(pin)}, to which nothing is wired. {where}"
            "Choose a pin that is wired, or add this one to the board file.",
        )
        return GROUND

    def _attached_voltage(self, pin: int) -> Voltage | None:
        """From a channel of its own, a device, or through a jumper."""
        chip = self._chip
        for other in set_bits(chip.pads.joined(1 << pin)):
            if pin_name(other) in chip.fed.own:
                return signal_on(chip.supc.supply_uv, pin_name(other))
            if other in chip.ends.held_uv:
                return fixed(min(chip.ends.held_uv[other], chip.supc.supply_uv))
            if other != pin and other in DAC_OUTPUTS and self._is_analog(other):
                return chip.dac.voltage(DAC_OUTPUTS.index(other))
        return None

    def reference_uv(self, pin: int, user: str) -> int:
        chip, wiring = self._chip, self._chip.wiring
        is_connected = self._check_connected(pin, f"The reference of the {user}")
        if wiring is None:
            return chip.supc.supply_uv
        if not wiring.held_uv.get(pin):
            chip.report(
                REFERENCE_UNWIRED,
                f"The {user} takes its reference from {pin_name(pin)}, which the board holds at no voltage. "
                "Choose VDDANA or the internal reference in REFSEL, or add it to [held] in the board file.",
            )
        return self._held_uv(wiring, pin) if is_connected else 0

    def check_reference(self, reference_uv: int, user: str) -> None:
        if reference_uv > self._chip.supc.supply_uv:
            self._chip.report(
                REFERENCE_ABOVE_SUPPLY,
                f"The {user}'s reference, {reference_uv / 1e6:g} V, is above the supply. Choose a lower one.",
            )

    def carries_dac(self, channel: int) -> bool:
        """A first code may be written before the pin is multiplexed, to spare it a glitch."""
        self._suspicions.follow(
            PIN_NOT_MULTIPLEXED, partial(self._dac_without_pin, channel), ("DAC", channel)
        )
        self._suspicions.follow(DRIVE_UNWIRED, partial(self._dac_unwired, channel), channel)
        wiring, pin = self._chip.wiring, DAC_OUTPUTS[channel]
        return wiring is None or (pin in wiring.drive_pins and self._is_analog(pin))

    def _held_uv(self, wiring: Wiring, pin: int) -> int:
        """A pin at the supply, or at half of it, is taken to hang on it."""
        held_uv = wiring.held_uv.get(pin, 0)
        follows = held_uv in (wiring.supply_uv, wiring.supply_uv // 2)
        return held_uv * self._chip.supc.supply_uv // wiring.supply_uv if follows else held_uv

    def _is_analog(self, pin: int) -> bool:
        return self._chip.port.functions.get(pin) == FUNCTION_ANALOG

    def _check_connected(self, pin: int, user: str) -> bool:
        chip = self._chip
        if not has_pin(chip, pin):
            chip.report(PIN_ABSENT, lacks(chip, user, [pin]))
        elif not self._is_analog(pin):
            chip.report(PIN_NOT_MULTIPLEXED, not_multiplexed(chip, user, {pin: FUNCTION_ANALOG}))
        return has_pin(chip, pin) and self._is_analog(pin)

    def _is_for_a_pin(self, channel: int) -> bool:
        """It has a code, and nothing inside the chip takes it."""
        chip = self._chip
        is_inside = channel == 0 and (chip.adc.INPUTCTRL["MUXPOS"] == DAC or chip.opamp.uses_dac)
        pin = 1 << DAC_OUTPUTS[channel]
        is_inside |= chip.pads.joined(pin) != pin and self._is_analog(DAC_OUTPUTS[channel])
        return (
            chip.dac.loaded_ps[channel] < NEVER_PS and not is_inside and not chip.dac.ever_measured[channel]
        )

    def _dac_without_pin(self, channel: int) -> str | None:
        pin = DAC_OUTPUTS[channel]
        if self._is_analog(pin) or not self._is_for_a_pin(channel):
            return None
        return not_multiplexed(self._chip, f"DAC{channel}", {pin: FUNCTION_ANALOG})

    def _dac_unwired(self, channel: int) -> str | None:
        wiring, pin = self._chip.wiring, DAC_OUTPUTS[channel]
        if wiring is None or pin in wiring.drive_pins or not self._is_for_a_pin(channel):
            return None
        where = f"The drive is on {names(wiring.drive_pins)}. " if wiring.drive_pins else ""
        return (
            f"DAC{channel} comes out on {pin_name(pin)}, which leads nowhere. {where}"
            "Use the other channel, or add this pin to [drive] in the board file."
        )
