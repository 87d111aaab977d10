import pytest

from emgrig.devices import I2cEeprom, SpiEeprom
from emgrig.errors import InputError


def test_an_i2c_eeprom_is_deaf_while_it_writes_and_wraps_in_its_page(bench):
    eeprom = bench.attach(I2cEeprom("PA16", "PA17", size=256, page=8))
    bench.start_i2c()
    bench.i2c(0x50, "06 01 02 03")
    bench.advance("4.7 ms")
    assert bench.i2c(0x50) is None
    bench.advance("0.2 ms")
    assert bench.i2c(0x50, "00", read=9).hex(" ") == "03 ff ff ff ff ff 01 02 ff"
    bench.rack.cut_power()
    assert eeprom.memory[6:8] == b"\1\2"


def test_a_small_i2c_eeprom_has_its_upper_bits_in_its_address(bench):
    eeprom = bench.attach(I2cEeprom("PA16", "PA17", size=1024, page=16))
    bench.start_i2c()
    assert bench.i2c(0x54) is None
    bench.i2c(0x53, "10 AB")
    assert eeprom.memory[0x310] == 0xAB


def test_an_spi_eeprom_writes_once_for_each_enable(bench):
    eeprom = bench.attach(SpiEeprom("PA17", "PA16", "PA19", "PA18"))
    bench.start_spi()
    bench.spi("06")
    assert bench.spi("05 00")[1] == 2
    bench.spi("02 12 34 AA")
    assert bench.spi("05 00")[1] == 3
    bench.advance("5 ms")
    assert bench.spi("05 00")[1] == 0
    bench.spi("02 12 34 BB")
    assert bench.spi("03 12 34 00")[3] == eeprom.memory[0x1234] == 0xAA


@pytest.mark.parametrize("settings", [{"size": 1000}, {"page": 0}, {"address": "0x80"}, {"size": "big"}])
def test_impossible_settings_are_refused(settings):
    with pytest.raises(InputError, match="Give"):
        I2cEeprom("PA16", "PA17", **settings)
