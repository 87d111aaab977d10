"""Three amplifiers with resistor ladders, as far as the ADC can see them."""

from collections.abc import Sequence
from fractions import Fraction

from emgrig.chip.analog import GROUND, Voltage
from emgrig.chip.peripheral import SWRST, Peripheral
from emgrig.chip.pinout import AMPLIFIER_INPUTS
from emgrig.chip.registers import Register, RegisterArray
from emgrig.chip.siblings import AnalogPins, AnalogReader, DacOutput, References
from emgrig.rules.analog import ADC_INPUT_OFF

HEADROOM_UV = 150_000  # the output comes no closer to either rail
R1_SIXTEENTHS = (14, 12, 8, 6, 4, 3, 2, 1)  # by POTMUX; R2 is the rest of the ladder
# What each multiplexer setting connects, for amplifiers 0, 1 and 2.
POSITIVE = (
    ("POS", "TAP", "DAC", "GND"),
    ("POS", "TAP", "PREVIOUS", "GND"),
    ("POS", "TAP", "PREVIOUS", "GND", "POS0", "POS1", "TAP0"),
)
NEGATIVE = (
    ("NEG", "TAP", "OUT", "DAC"),
    ("NEG", "TAP", "OUT", "DAC"),
    ("NEG", "TAP", "OUT", "NEG0", "NEG1", "DAC"),
)
LADDER_FOOT = (("POS", "NEG", "DAC", "GND"), *[("POS", "NEG", "PREVIOUS", "GND")] * 2)


class Opamp(Peripheral):
    CTRLA = Register(0x00, 8, SWRST=0, ENABLE=1, LPMUX=7)
    STATUS = Register(0x02, 8, access="r", READY=(0, 2))
    OPAMPCTRL = RegisterArray(3, Register(
        0x04, 32, ENABLE=1, ANAOUT=2, BIAS=(3, 4), RUNSTDBY=6, ONDEMAND=7, RES2OUT=8, RES2VCC=9, RES1EN=10,
        RES1MUX=(11, 12), POTMUX=(13, 15), MUXPOS=(16, 18), MUXNEG=(20, 22),
    ))  # fmt: skip

    def connect(
        self, dac: DacOutput, supc: References, pins: AnalogPins, readers: Sequence[AnalogReader]
    ) -> None:
        self.dac = dac
        self.supc = supc
        self.pins = pins
        self.readers = readers

    def reconfigure(self) -> None:
        if self.CTRLA.value & SWRST:
            self.reset()
        self.STATUS.value = sum(
            control["ENABLE"] << n for n, control in enumerate(self.OPAMPCTRL) if self.enabled
        )
        for reader in self.readers:
            reader.reconfigure()

    def analog_output(self, amplifiers: tuple[int, ...]) -> Voltage:
        """What the ADC sees on the input that these amplifiers share."""
        connected = [n for n in amplifiers if self.OPAMPCTRL[n]["ANAOUT"]]
        if len(connected) != 1:
            names = " and ".join(f"OPAMP.OPAMPCTRL{n}" for n in amplifiers)
            self.chip.report(
                ADC_INPUT_OFF,
                f"ADC.INPUTCTRL.MUXPOS selects an amplifier, but {len(connected)} are on that input. "
                f"Set ANAOUT in exactly one of {names}.",
            )
        self.chip.audit.in_use(self)
        return self._output(connected[0]) if connected else GROUND

    def _choice(self, n: int, field: str, table: tuple[tuple[str, ...], ...]) -> str:
        self.require(self.OPAMPCTRL[n], field, range(len(table[n])))
        return table[n][self.OPAMPCTRL[n][field]]

    def _output(self, n: int) -> Voltage:
        control = self.OPAMPCTRL[n]
        if not self.STATUS.value >> n & 1:
            self.chip.report(
                ADC_INPUT_OFF,
                f"The ADC converts amplifier {n}, which is off. "
                f"Set OPAMP.CTRLA.ENABLE and OPAMPCTRL{n}.ENABLE.",
            )
            return GROUND
        positive, negative = self._choice(n, "MUXPOS", POSITIVE), self._choice(n, "MUXNEG", NEGATIVE)
        feeds_back = negative == "OUT" or (negative == "TAP" and control["RES2OUT"])
        if positive == "TAP" or not feeds_back:
            raise self.unmodelled(
                f"OPAMPCTRL{n} without negative feedback inside the chip",
                "Set MUXNEG to the output, or to the ladder's tap with RES2OUT.",
            )
        output = self._node(n, positive)
        if negative == "TAP" and control["RES1EN"]:
            gain = Fraction(16, R1_SIXTEENTHS[control["POTMUX"]])
            output = output.scaled(gain).plus(self._ladder_foot(n).scaled(1 - gain))
        return output.within_rails(self.supc.supply_uv, HEADROOM_UV)

    def _ladder_foot(self, n: int) -> Voltage:
        return self._node(n, self._choice(n, "RES1MUX", LADDER_FOOT))

    def _node(self, n: int, name: str) -> Voltage:
        if name == "PREVIOUS":
            return self._output(n - 1)
        if name == "DAC":
            return self.dac.voltage()
        if name == "TAP0":
            share = Fraction(R1_SIXTEENTHS[self.OPAMPCTRL[0]["POTMUX"]], 16)
            return self._output(0).scaled(share).plus(self._ladder_foot(0).scaled(1 - share))
        if name == "GND":
            return GROUND
        side, owner = name[:3], int(name[3:] or n)
        user = f"The {'+' if side == 'POS' else '-'} input of amplifier {owner}"
        return self.pins.voltage(AMPLIFIER_INPUTS[side][owner], user, is_negative=side == "NEG")

    @property
    def uses_dac(self) -> bool:
        control = self.OPAMPCTRL[0]
        is_foot = control["RES1EN"] and LADDER_FOOT[0][control["RES1MUX"]] == "DAC"
        return bool(control["ENABLE"] and (control["MUXPOS"] == POSITIVE[0].index("DAC") or is_foot))

    def why_idle(self, register: Register) -> str:
        return "an amplifier is ready only when its OPAMPCTRL.ENABLE is set"
