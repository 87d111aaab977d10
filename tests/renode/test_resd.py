import struct

import numpy as np
import pytest

from emgrig.engines.renode.resd import write_resd
from emgrig.errors import InputError
from emgrig.signals.pin import SUPPLY_UV, PinSignal


def written(tmp_path, values, rate_hz, by):
    write_resd(tmp_path / "a.resd", PinSignal(np.array(values, np.int32), rate_hz), by)
    return (tmp_path / "a.resd").read_bytes()


def test_by_conversion_the_file_holds_the_very_samples(tmp_path):
    assert written(tmp_path, [1, 0x0203], 1000, "conversion") == bytes.fromhex(
        "52455344 01 000000"  # RESD, version 1
        "02 0400 0000 2000000000000000"  # constant frequency, voltage, channel 0, 32 bytes
        "0000000000000000 40420f0000000000 0000000000000000"  # from 0 ns, every 1 ms, no metadata
        "01000000 03020000"
    )


def test_by_time_the_curve_passes_through_the_samples_and_stays_within_the_supply(tmp_path):
    values = [0] * 5 + [SUPPLY_UV] * 5 + [7]
    data = written(tmp_path, values, 2000, "time")
    curve = np.frombuffer(data[45:], "<u4")
    assert struct.unpack_from("<Q", data, 29) == (62_500,)
    assert (list(curve[:-1:8]), curve[-1], curve.max()) == (values, 7, SUPPLY_UV)


@pytest.mark.parametrize(("values", "by", "cause"), [([], "time", "no samples"), ([1], "sample", "'sample'")])
def test_refusals(tmp_path, values, by, cause):
    with pytest.raises(InputError, match=cause):
        written(tmp_path, values, 1000, by)
