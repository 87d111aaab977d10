"""Rules of the USART and its line."""

from emgrig.rules.rule import Rule

UART_PAD_CLASH = Rule(
    "uart-pad-clash",
    "The receiver listens on the transmitter's pad.",
    "SAM L21 register description, SERCOM.CTRLA.TXPO and RXPO",
)
UART_UNWIRED = Rule(
    "uart-unwired",
    "A USART sends or listens on another pin than the board's.",
    "The board file",
)
UART_BAUD = Rule(
    "uart-baud",
    "The baud rate is more than 2 % off, or beyond what a receiver takes.",
    "SAM C21 data sheet, 31.6.2.6.4",
    is_from_sister_chip=True,
)
UART_FORMAT = Rule(
    "uart-format",
    "The frame is not the host's: highest bit first, or with a board file other than 8 bits with no parity.",
    "SAM L21 register description, SERCOM.CTRLA.DORD; the board file",
)
UART_FRACTIONAL_BAUD = Rule(
    "uart-fractional-baud",
    "SERCOM5 is set to a fractional baud rate, which it lacks.",
    "RIOT's UART driver",
)
UART_BYTE_LOST = Rule(
    "uart-byte-lost",
    "A byte is written while the transmitter cannot take it.",
    "SAM L21 register description, SERCOM.INTFLAG.DRE",
)
UART_CUT_OFF = Rule(
    "uart-cut-off",
    "Backup sleep, or disabling or resetting the USART, cuts a byte off.",
    "SAM L21 register description, SERCOM.INTFLAG.TXC",
)
