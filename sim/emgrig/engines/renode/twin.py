"""Renode with findings. Its models know no rules, so a builtin twin gets the same inputs and reports."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from emgrig.engines.builtin.engine import BuiltinEngine
from emgrig.engines.protocol import Breach, EngineOptions, Observations, Returned, Stopped
from emgrig.engines.renode.engine import RenodeEngine
from emgrig.errors import EmgrigError, RuleError
from emgrig.image.firmware import Firmware
from emgrig.signals.pin import Feed, PinSignal
from emgrig.units import PS_PER_S


class TwinnedRenodeEngine(RenodeEngine):
    """Faults and hangs are Renode's to tell. The twin ends a run only for a rule."""

    def __init__(self, firmware: Firmware, options: EngineOptions) -> None:
        self._twin = BuiltinEngine(firmware, replace(options, profile="off", stop_on_fault=False))
        self._is_twin_lost = True  # It has loaded the image itself.
        self._why_unchecked: str | None = None
        super().__init__(firmware, options)
        self._is_twin_lost = False

    @property
    def breaches(self) -> Sequence[Breach]:
        return self._twin.breaches

    def feed(self, signal: PinSignal, by: Feed) -> None:
        super().feed(signal, by)
        self._repeat(lambda: self._twin.feed(signal, by))

    def feed_each(self, signals: Mapping[str, PinSignal], by: Feed) -> None:
        super().feed_each(signals, by)
        self._repeat(lambda: self._twin.feed_each(signals, by))

    def send(self, data: bytes) -> None:
        super().send(data)
        self._repeat(lambda: self._twin.send(data))

    def advance(self, duration_ps: int) -> None:
        until_ps, twin = self.now_ps + duration_ps, self._twin
        try:
            while self.now_ps < until_ps and self.semihosting.exit_status is None:
                # In slices, so that the twin is not far ahead when Renode stops at a fault.
                slice_end_ps = min(until_ps, self.now_ps + PS_PER_S // 10)
                ended = self._follow(slice_end_ps)
                super().advance(max((twin.now_ps if ended else slice_end_ps) - self.now_ps, 0))
                if ended:
                    raise ended
        except Stopped as stopped:
            if why := self._why_polling_is_in_vain(stopped.cause):
                raise Stopped(f"{stopped.cause}: {why.rstrip('.')}", stopped.pc, stopped.registers) from None
            raise
        finally:
            twin.discard_logs()

    def _why_polling_is_in_vain(self, cause: str) -> str | None:
        """Renode knows that a register will not change, and the twin knows why."""
        chip, polled = self._twin.chip, self._twin.core.last_register_read
        is_same = polled and cause.endswith(f"polls {chip.describe(polled)}, which will never change")
        return chip.explain_wait(polled) if is_same and not self._is_twin_lost else None

    def call(self, address: int, registers: Sequence[int], stack: bytes, limit_cycles: int) -> Returned:
        returned = super().call(address, registers, stack, limit_cycles)
        # Stalls make the same work take longer.
        self._repeat(lambda: self._twin.call(address, registers, stack, 4 * limit_cycles))
        return returned

    def read(self, address: int, size: int) -> bytes:
        data = super().read(address, size)
        if not self._part.holds(address, size):  # Reading a register may clear a flag.
            self._repeat(lambda: self._twin.read(address, size))
        return data

    def write(self, address: int, data: bytes) -> None:
        super().write(address, data)
        self._repeat(lambda: self._twin.write(address, data))

    def reset(self, power_cut: bool) -> None:
        super().reset(power_cut)
        self._repeat(lambda: self._twin.reset(power_cut))

    def set_clock_error(self, relative_error: float) -> None:
        self._twin.set_clock_error(relative_error)  # First, because it refuses an absurd one.
        super().set_clock_error(relative_error)

    def set_supply(self, supply_uv: int) -> None:
        super().set_supply(supply_uv)
        self._repeat(lambda: self._twin.set_supply(supply_uv))

    def drive_pin(self, name: str, level: bool | None) -> None:
        super().drive_pin(name, level)
        self._repeat(lambda: self._twin.drive_pin(name, level))

    def observe(self) -> Observations:
        seen = super().observe()
        notes = [*seen.notes, *((breach.message, breach.pc) for breach in self.breaches)]
        return replace(seen, notes=notes, breaches=tuple(self.breaches), why_unchecked=self._why_unchecked)

    def close(self) -> None:
        self._twin.close()
        super().close()

    def _follow(self, until_ps: int) -> Stopped | None:
        """Runs the twin until then. Returns what stopped it, if that was a rule."""
        try:
            self._repeat(lambda: self._twin.advance(max(until_ps - self._twin.now_ps, 0)))
        except Stopped as ended:
            return ended
        return None

    def _repeat(self, action: Callable[[], object]) -> None:
        if self._is_twin_lost:
            return
        try:
            action()
        except (Stopped, EmgrigError) as error:
            if isinstance(error, Stopped) and isinstance(error.__cause__, RuleError):
                raise
            self._is_twin_lost = True
            self._why_unchecked = (
                f"The rules were checked only for the first {self._twin.now_ps / PS_PER_S:.6f} s: on Renode "
                f"they come from a twin on the builtin engine, which stopped. {str(error).rstrip('.')}."
            )
