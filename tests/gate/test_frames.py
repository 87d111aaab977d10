import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emgrig.errors import InputError
from emgrig_tools.common.port import LinkError
from emgrig_tools.gate.link.frames import LONGEST_MESSAGE, FrameReader, encode_frame
from emgrig_tools.gate.link.messages import parse_reply, set_arguments


def test_the_documented_example():
    assert encode_frame(b"\x01\x07").hex(" ") == "00 07 01 07 1d b6 a6 c6 00"


@settings(derandomize=True, deadline=None, database=None)
@given(st.binary(min_size=1, max_size=LONGEST_MESSAGE), st.binary(max_size=300), st.integers(1, 50))
def test_a_message_survives_garbage_before_it_and_any_portions(message, garbage, portion):
    line, reader = garbage + encode_frame(message), FrameReader()
    portions = (line[start : start + portion] for start in range(0, len(line), portion))
    assert [found for data in portions for found in reader.feed(data)] == [message]


def test_no_flipped_bit_gets_through():
    frame = encode_frame(b"\x02\x01\x03\x00\x00\xff")
    for bit in range(8 * len(frame)):
        damaged = (int.from_bytes(frame) ^ 1 << bit).to_bytes(len(frame))
        assert FrameReader().feed(damaged) == []


def test_random_bytes_are_no_messages():
    assert FrameReader().feed(np.random.default_rng(0).bytes(200_000)) == []


@pytest.mark.parametrize(
    "reply", [b"\x81\x01\x00\x02" + bytes(12), b"\x81\x01", b"\x81\x01\x09\x01" + bytes(12)]
)
def test_a_reply_of_another_protocol_is_refused(reply):
    with pytest.raises(LinkError, match="not of protocol version 1"):
        parse_reply(reply)


def test_a_setting_that_needs_a_build_says_so():
    with pytest.raises(InputError, match="mains_hz cannot be set over the link"):
        set_arguments({"mains_hz": 60})
