"""The way between a USART and the host: pads, pins and wires."""

from functools import partial

from emgrig.chip.audit.baud import check_frame, matches_host
from emgrig.chip.audit.parts import Audited
from emgrig.chip.audit.pins import has_pin, lacks, names, not_multiplexed
from emgrig.chip.audit.suspicions import Suspicions
from emgrig.chip.peripherals.usart import RXC, TX_PADS, Usart
from emgrig.chip.pinout import pins_of
from emgrig.chip.pins import pin_name
from emgrig.rules.pins import PIN_ABSENT, PIN_NOT_MULTIPLEXED
from emgrig.rules.rule import Rule
from emgrig.rules.uart import UART_PAD_CLASH, UART_UNWIRED

LINE_RULES = (UART_PAD_CLASH, PIN_ABSENT, PIN_NOT_MULTIPLEXED, UART_UNWIRED)


class UartLine:
    """With no board file every byte gets through, but pads and pins are still checked."""

    def __init__(self, chip: Audited, suspicions: Suspicions) -> None:
        self._chip, self._suspicions = chip, suspicions

    def follow(self, usart: Usart) -> None:
        """Its settings or the pins have changed. A receiver is in use once its interrupt waits for a byte."""
        if usart.enabled:
            check_frame(self._chip, usart)
            for rule in LINE_RULES:
                self._suspicions.follow(rule, partial(self._waits_in_vain, usart, rule), usart.name)

    def carries_from(self, usart: Usart) -> bool:
        """Whether the host understands what it sends."""
        if fault := self._clash(usart):
            self._chip.report(*fault)
        return not usart.leads_to_board(is_sending=True) and self._carries(usart, is_sending=True)

    def carries_to(self, usart: Usart) -> bool:
        """Whether it understands what the host sends. One that is not meant for the host is no fault."""
        others = [each for each in self._chip.usarts if each.hears_host and each is not usart]
        if self._fault(usart, is_sending=False) and any(not self._fault(each, False) for each in others):
            return self._chip.wiring is None
        return self._carries(usart, is_sending=False)

    def _carries(self, usart: Usart, is_sending: bool) -> bool:
        if fault := self._fault(usart, is_sending):
            self._chip.report(*fault)
            if self._chip.wiring:
                return False
        return matches_host(self._chip, usart, is_sending)

    def _waits_in_vain(self, usart: Usart, rule: Rule) -> str | None:
        is_waiting = usart.enabled and usart.CTRLB["RXEN"] and (usart.unmasked | usart.wired) & RXC
        fault = self._fault(usart, is_sending=False) if is_waiting else None
        return fault[1] if fault and fault[0] is rule else None

    def _clash(self, usart: Usart) -> tuple[Rule, str] | None:
        pad = usart.CTRLA["RXPO"]
        if pad != TX_PADS[usart.CTRLA["TXPO"]] or not (usart.CTRLB["TXEN"] and usart.CTRLB["RXEN"]):
            return None
        return UART_PAD_CLASH, (
            f"{usart.name} receives on PAD{pad}, on which it also transmits, so it hears only itself. "
            "Set CTRLA.RXPO to the pad of the RX pin."
        )

    def _fault(self, usart: Usart, is_sending: bool) -> tuple[Rule, str] | None:
        chip, wiring = self._chip, self._chip.wiring
        if not is_sending and (clash := self._clash(usart)):
            return clash
        pad = TX_PADS[usart.CTRLA["TXPO"]] if is_sending else usart.CTRLA["RXPO"]
        user = f"The {'transmitter' if is_sending else 'receiver'} of {usart.name}, on PAD{pad},"
        possible = pins_of((usart.name, pad), chip.part.has_radio)
        present = {pin: function for pin, function in possible.items() if has_pin(chip, pin)}
        if not present:
            return PIN_ABSENT, lacks(chip, user, possible)
        pins = [pin for pin, function in present.items() if chip.port.functions.get(pin) == function]
        if not pins:
            return PIN_NOT_MULTIPLEXED, not_multiplexed(chip, user, present)
        if wiring is None or usart.leads_to_board(is_sending):
            return None
        if (wired := wiring.uart_tx_pin if is_sending else wiring.uart_rx_pin) in pins:
            return None
        host = (
            "is on no such line"
            if wired is None
            else f"{'listens' if is_sending else 'sends'} on {pin_name(wired)}"
        )
        return UART_UNWIRED, (
            f"{user} has {names(pins)}, but the host {host}. "
            "Change the pad and its pin, or [uart] in the board file."
        )
