"""Which exception runs next. ARMv6-M Architecture Reference Manual, B1.5.4 and B3.4."""

from emgrig.core._native import Timeline
from emgrig.image.vectors import FIRST_IRQ_EXCEPTION

NMI, HARD_FAULT, SVC, PEND_SV, SYSTICK = 2, 3, 11, 14, 15
EXCEPTIONS = FIRST_IRQ_EXCEPTION + 29
THREAD_PRIORITY = 256
_ALWAYS_ENABLED = (1 << FIRST_IRQ_EXCEPTION) - 1


class Nvic:
    """Every set is a mask with one bit for each exception number."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self.requested_ps = [0] * EXCEPTIONS
        """When each last became pending."""
        self.reset()

    def reset(self) -> None:
        self.enabled = _ALWAYS_ENABLED
        self.pending = 0
        self.active: list[int] = []
        self.high = 0
        self.held = 0
        """Kept waiting while a function is called from outside."""
        self.priorities = [0] * EXCEPTIONS
        self.priorities[NMI], self.priorities[HARD_FAULT] = -2, -1
        self.newly_pending = False
        """For SEVONPEND; its reader clears it."""
        self.ready = 0
        """The pending exception that pre-empts what is running, PRIMASK aside; 0 if there is none."""

    @property
    def running_priority(self) -> int:
        return min((self.priorities[number] for number in self.active), default=THREAD_PRIORITY)

    @property
    def first_pending(self) -> int:
        candidates, first = self.pending & self.enabled & ~self.held, 0
        while candidates:
            number = candidates.bit_length() - 1
            candidates ^= 1 << number
            if not first or self.priorities[number] <= self.priorities[first]:
                first = number
        return first

    def update(self) -> None:
        first = self.first_pending
        blocked = first and self.active and self.priorities[first] >= self.running_priority
        self.ready = 0 if blocked else first

    def pend(self, mask: int) -> None:
        if fresh := mask & ~self.pending:
            while fresh:
                number = fresh.bit_length() - 1
                fresh ^= 1 << number
                self.requested_ps[number] = self._timeline.now_ps
            self.pending |= mask
            self.newly_pending = True
            self.update()

    def unpend(self, mask: int) -> None:
        """A line that is still high stays pending, unless its handler is running."""
        held = self.high & ~sum(1 << number for number in self.active)
        self.pending &= ~mask | held
        self.update()

    def set_line(self, line: int, level: bool) -> None:
        mask = 1 << FIRST_IRQ_EXCEPTION + line
        if not level:
            self.high &= ~mask
        elif not self.high & mask:
            self.high |= mask
            self.pend(mask)

    def activate(self, number: int) -> None:
        self.pending &= ~(1 << number)
        self.active.append(number)
        self.ready = 0
        if self.pending:
            self.update()

    def deactivate(self, number: int) -> None:
        self.active.remove(number)
        self.pend(self.high & 1 << number)
        if self.pending:
            self.update()
