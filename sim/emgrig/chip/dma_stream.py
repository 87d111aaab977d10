"""A steady DMA transfer from memory to the DAC, for which the core samples the memory and no model runs.

Each beat finds the peripherals as the one before did, so whole beats can be left out and logged afterwards.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from emgrig.chip.dma import CRC_FROM_CHANNEL, PER_BEAT, Channel
from emgrig.chip.peripherals.dac import EMPTY0, Dac
from emgrig.chip.peripherals.dmac import Dmac
from emgrig.chip.peripherals.evsys import FALLING, RISING, Evsys
from emgrig.chip.timer import Timer

LEAST_WAIT_BEATS, MOST_WAIT_BEATS, WORTHWHILE_BEATS = 3, 4096, 12
SLOWEST_PERIOD_PS = 50_000_000  # well within the time for which the DAC holds a code


@runtime_checkable
class StreamingHost(Protocol):
    def stream(
        self,
        period: tuple[int, int, int, int],
        source: tuple[int, int, int, int],
        descriptors: tuple[int, int],
        hand_back: Callable[[bytes, bytes], None],
        /,
    ) -> bool: ...


class _Pace(NamedTuple):
    period_ps: int
    remainder: int = 0
    divisor: int = 1
    fraction: int = 0
    timer: Timer | None = None


class DacStream:
    def __init__(
        self, host: StreamingHost, dmac: Dmac, dac: Dac, evsys: Evsys, timers: Sequence[Timer]
    ) -> None:
        self._host, self._dmac, self._dac, self._evsys, self._timers = host, dmac, dac, evsys, timers
        self._wait_beats = self._beats_to_go = LEAST_WAIT_BEATS
        self._targets = {
            dac.address + register.offset: (number, is_buffered)
            for is_buffered, registers in enumerate((dac.DATA, dac.DATABUF))
            for number, register in enumerate(registers)
        }

    def takes_over(self, channel: Channel) -> bool:
        """Asked before each beat of a channel that runs alone."""
        if channel.destination_end not in self._targets:
            return False
        self._beats_to_go -= not channel.sampled
        if self._beats_to_go > 0 or channel.sampled or not channel.beats_left:
            return False
        if self._begin(channel):
            return True
        self._wait(is_longer=True)
        return False

    def _wait(self, is_longer: bool) -> None:
        self._wait_beats = min(2 * self._wait_beats, MOST_WAIT_BEATS) if is_longer else LEAST_WAIT_BEATS
        self._beats_to_go = self._wait_beats

    def _begin(self, channel: Channel) -> bool:
        dac, dmac = self._dac, self._dmac
        self._channel, (self._number, self._is_buffered) = channel, self._targets[channel.destination_end]
        is_plain = channel.control["TRIGACT"] == PER_BEAT and not (
            channel.control["EVOE"] or channel.control["EVIE"] or channel.destination_step
        )
        is_summed = dmac.CTRL["CRCENABLE"] and dmac.CRCCTRL["CRCSRC"] == CRC_FROM_CHANNEL + channel.number
        is_heard = dac.unmasked or any(event in self._evsys.routes for event in dac.events.values())
        if not is_plain or is_summed or is_heard or channel.beat_bytes != 2 or channel.source_end % 2:
            return False
        pace = self._pace = self._find_pace()
        if not pace or not max(dac.sync_ps, dmac.beat_ps) < pace.period_ps <= SLOWEST_PERIOD_PS:
            return False
        # That the latest code reached the pin when it should have says that no clock, lock or pin is amiss.
        since_ps = dmac.timeline.now_ps - dac.loaded_ps[self._number]
        expected_ps = dmac.beat_ps if self._is_buffered else pace.period_ps
        if not (dac.drives[self._number] and 0 <= since_ps - expected_ps <= 1 and pace.divisor < 1 << 62):
            return False
        repeats = channel.next_descriptor == channel.descriptor and not channel.block["BLOCKACT"]
        self._block_beats = channel.block_beats if repeats and channel.is_as_fetched() else 0
        source = channel.source_end, channel.source_step, channel.beats_left, self._block_beats
        if not self._host.stream(
            pace[:4], source, (channel.descriptor, channel.write_back_address), self._hand_back
        ):
            return False
        if pace.timer:
            pace.timer.next_moment.cancel()
        dac.pause(self._number)
        return True

    def _find_pace(self) -> _Pace | None:
        """The DAC itself sets it, or one timer, by its trigger or its event or both."""
        dac, evsys, number, trigger = self._dac, self._evsys, self._number, self._channel.trigger
        routed = [each for each, users in enumerate(evsys.users) if dac.start_inputs[number] in users]
        is_by_empty = trigger == dac.triggers[EMPTY0 << number]
        if not self._is_buffered and ((routed and is_by_empty) or number in dac.buffered):
            return None
        if is_by_empty and not self._is_buffered:
            return _Pace(dac.moves_on_after_ps + self._dmac.beat_ps)
        for timer in (each for each in self._timers if each.wired):
            channels = evsys.routes.get(timer.events.get(timer.wired, 0), [])
            is_pacing = bool(routed) if is_by_empty else timer.triggers.get(timer.wired) == trigger
            if is_pacing and channels == routed and all(map(self._only_starts_the_dac, channels)):
                return self._pace_of(timer)
        return None

    def _only_starts_the_dac(self, event_channel: int) -> bool:
        evsys = self._evsys
        is_once = evsys.CHANNEL[event_channel]["EDGSEL"] != RISING | FALLING
        return len(evsys.users[event_channel]) == 1 and is_once and not evsys.unmasked

    def _pace_of(self, timer: Timer) -> _Pace | None:
        if timer.unmasked or not timer.next_lap_ps or not timer.due_flags & timer.wired:
            return None
        counter, lap_ticks = timer.counter, timer.counter.top + 1
        divisor, due_ps = counter.period_denominator, timer.next_moment.due_ps
        tick = (due_ps - counter.epoch_ps) * divisor // counter.period_numerator - lap_ticks
        if counter.time_of(tick) + self._dmac.beat_ps != timer.timeline.now_ps:
            return None
        period_ps, remainder = divmod(lap_ticks * counter.period_numerator, divisor)
        return _Pace(period_ps, remainder, divisor, (tick * counter.period_numerator - 1) % divisor, timer)

    def _hand_back(self, skipped_ps: bytes, sampled: bytes) -> None:
        """It is the time of the first beat that has not been skipped."""
        channel, dac, dmac, count = self._channel, self._dac, self._dmac, len(skipped_ps) // 8
        times_ps, values = np.frombuffer(skipped_ps, np.int64), np.frombuffer(sampled, np.uint16)
        if count:
            if self._is_buffered:  # A value waits for the timer's event just before the next beat.
                times_ps = np.append(times_ps[1:], dmac.timeline.now_ps) - dmac.beat_ps
            dac.log_codes(self._number, times_ps, values[:count])
            left = channel.beats_left - count
            channel.beats_left = left if left > 0 else left % self._block_beats
        channel.sampled = [value.to_bytes(2, "little") for value in values[count:].tolist()]
        self._wait(is_longer=count < WORTHWHILE_BEATS)
        dac.resume(self._number)
        if self._pace and self._pace.timer:
            self._pace.timer.plan()
        dmac.next_beat.after(0)
