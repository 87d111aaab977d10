"""The serial line."""

from robotlibcore import keyword

from emgrig import checks
from emgrig.checks.soundness import sound_so_far
from emgrig.checks.system import require_sent
from emgrig.keywords.base import KeywordGroup, Time
from emgrig.units import seconds

POLL_S = 0.01


class UartKeywords(KeywordGroup):
    @keyword(name="Send To UART")
    def send_to_uart(self, text: str | bytes) -> None:
        """Queues text, which arrives at the baud rate as time passes. Add ``\\n`` where a line should end."""
        self.rig.board.send(text)

    @keyword(name="UART Should Contain")
    def uart_should_contain(self, text: str | bytes) -> None:
        """Anywhere in what the firmware has sent since power-on."""
        checks.uart_contains(self.rig.run, text)

    @keyword(name="UART Should Match")
    def uart_should_match(self, pattern: str) -> str:
        """Searches for a regular expression. Returns its first group, or the whole match."""
        match = checks.uart_matches(self.rig.run, pattern)
        return match[1 if match.re.groups else 0]

    @keyword(name="Run Until UART Says")
    def run_until_uart_says(self, text: str, timeout: Time = "5 s") -> None:
        """Runs until the firmware sends ``text`` anew. The timeout is simulated time."""
        board = self.rig.board
        offset, end_s = len(board.uart_since(0)), board.time_s + seconds(timeout)
        while text.encode() not in board.uart_since(offset) and board.time_s < end_s:
            board.advance(POLL_S)
        # Firmware may prompt for a command before it starts sampling.
        with sound_so_far(run := self.rig.run, may_await_input=True):
            require_sent(run, text, offset)

    @keyword(name="Get UART Text")
    def get_uart_text(self) -> str:
        """All that the firmware has sent since power-on."""
        return self.rig.run.uart.decode(errors="replace")
