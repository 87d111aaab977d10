"""The notation that the suites write bytes in."""

import pytest

from emgrig.errors import InputError
from emgrig_tools.gate.keywords.wire import hex_bytes


def test_bytes_are_hexadecimal_and_counts_decimal():
    assert hex_bytes("02 fF*10 0a0b") == b"\x02" + b"\xff" * 10 + b"\x0a\x0b"


@pytest.mark.parametrize("text", ["2", "0x02", "ff*", "ff*1a", "zz", "ff * 2"])
def test_anything_else_is_refused(text):
    with pytest.raises(InputError, match="such as 02 07 ff"):
        hex_bytes(text)
