"""Each rule twice: the right way gets no finding, and one wrong step in it gets that rule's alone."""

import struct
from dataclasses import replace

import pytest

from emgrig.chip.wiring import Wiring
from emgrig.devices import I2cEeprom, SpiEeprom
from emgrig.errors import RuleError
from emgrig.rules.catalogue import RULES
from support.registers import Bench, address_of

BOARD = Wiring(
    has_xosc32k=True, xosc_hz=16_000_000, signal_pins=frozenset({6}), held_uv={3: 1_000_000},
    drive_pins=frozenset({5}), uart_tx_pin=22, uart_rx_pin=23, baud=10_000,
)  # fmt: skip
LOW_SUPPLY = replace(BOARD, supply_uv=1_800_000)
OSC32K, XOSC32K, OSC16M, DFLL, DPLL = 4, 5, 6, 7, 8
PAGE, DESCRIPTORS, BUFFER = 0x400000, 0x30000000, 0x20001000
CASES = []


def rule(name, wiring=None):
    def register(steps):
        CASES.append(pytest.param(name, steps, wiring, id=steps.__name__))
        return steps

    return register


def allow_48_mhz(chip, wait_states=3, backup_divider=8):
    chip.put("NVMCTRL.CTRLB", RWS=wait_states, MANW=1)
    chip.put("MCLK.BUPDIV", backup_divider)
    chip.put("PM.PLCFG", PLSEL=2)
    chip.advance("100 us")


def start_dfll(chip, coarse=0x1F):
    chip.set("OSCCTRL.DFLLCTRL", 0)
    chip.set("OSCCTRL.DFLLVAL", COARSE=coarse, FINE=512)
    chip.set("OSCCTRL.DFLLCTRL", ENABLE=1)


def run_at_48_mhz(chip, **settings):
    allow_48_mhz(chip, **settings)
    start_dfll(chip)
    chip.put("GCLK.GENCTRL0", SRC=DFLL, GENEN=1)


def start_crystal(chip):
    chip.put("OSC32KCTRL.XOSC32K", ENABLE=1, XTALEN=1, EN32K=1)
    chip.advance("63 ms")


def close_dfll(chip, multiplier=1465, source=XOSC32K, divider=1):
    allow_48_mhz(chip)
    start_crystal(chip)
    chip.put("GCLK.GENCTRL1", SRC=source, GENEN=1, DIV=divider)
    chip.put("GCLK.PCHCTRL0", GEN=1, CHEN=1)
    chip.set("OSCCTRL.DFLLCTRL", 0)
    chip.set("OSCCTRL.DFLLMUL", MUL=multiplier)
    chip.set("OSCCTRL.DFLLCTRL", ENABLE=1, MODE=1)


def start_dpll(chip, ratio, divider):
    """From OSC16M's 4 MHz, through generator 1."""
    allow_48_mhz(chip)
    chip.put("GCLK.GENCTRL1", SRC=OSC16M, GENEN=1, DIV=divider)
    chip.put("GCLK.PCHCTRL1", GEN=1, CHEN=1)
    chip.put("OSCCTRL.DPLLCTRLB", REFCLK=2)
    chip.set("OSCCTRL.DPLLRATIO", LDR=ratio - 1)
    chip.set("OSCCTRL.DPLLCTRLA", ENABLE=1)


def convert_unread(chip):
    chip.put("ADC.SWTRIG", START=1)
    chip.advance("3 ms")


def write_page(chip, *words, offset=0):
    for index, word in enumerate(words):
        chip.store(PAGE + offset + 4 * index, 4, word)
    chip.flash_command(0x1C, PAGE + offset)


def copy_by_dma(chip, table=DESCRIPTORS, source_end=BUFFER + 8):
    valid_words_with_both_addresses_moving = 1 | 2 << 8 | 3 << 10
    block = struct.pack("<HHIII", valid_words_with_both_addresses_moving, 2, source_end, BUFFER + 24, 0)
    chip.host.write(table, block)
    chip.put("DMAC.BASEADDR", table)
    chip.put("DMAC.WRBADDR", DESCRIPTORS + 0x100)
    chip.put("DMAC.CTRL", DMAENABLE=1, LVLEN=15)
    chip.put("DMAC.CHCTRLA", ENABLE=1)
    chip.put("DMAC.SWTRIGCTRL", 1)


def listen_to_line(chip, line):
    chip.set("EIC.CONFIG0", **{f"SENSE{line}": 1})
    chip.set("EIC.INTENSET", 1 << line)
    chip.clock("EIC")
    chip.set("EIC.CTRLA", ENABLE=1)


def stand_by(chip):
    chip.set("PM.SLEEPCFG", SLEEPMODE=4)
    chip.chip.sleep()


# Pins


@rule("not-in-package")
def a_timer_of_larger_packages(chip, wrong):
    chip.get("TC2.CTRLA" if wrong else "TC1.CTRLA")


@rule("pin-absent")
def an_input_of_larger_packages(chip, wrong):
    chip.start_adc(inputs=0x1802 if wrong else 0x1806)
    convert_unread(chip)


@rule("pin-not-multiplexed")
def an_input_with_the_wrong_function(chip, wrong):
    chip.start_adc()
    chip.multiplex("C" if wrong else "B", 6)
    convert_unread(chip)


@rule("pin-not-multiplexed")
def an_interrupt_line_with_no_pin(chip, wrong):
    chip.multiplex("A", 3 if wrong else 2)
    listen_to_line(chip, 2)


@rule("pin-input-off")
def reading_a_pin_with_no_input_buffer(chip, wrong):
    chip.put("PORT.PINCFG0_2", INEN=not wrong)
    chip.get("PORT.IN0")


@rule("pin-contention", BOARD)
def driving_the_hosts_line(chip, wrong):
    chip.put("PORT.DIRSET0", 1 << (23 if wrong else 27))


@rule("eic-line-shared")
def two_pins_on_one_line(chip, wrong):
    chip.multiplex("A", 2, 18 if wrong else 19)
    listen_to_line(chip, 2)


@rule("input-unwired", BOARD)
def the_neighbouring_input(chip, wrong):
    chip.multiplex("B", 7)
    chip.start_adc(inputs=0x1806 + wrong)
    convert_unread(chip)


@rule("reference-unwired", BOARD)
def the_other_reference_pin(chip, wrong):
    chip.multiplex("B", 3, 4)
    chip.start_adc(reference=3 + wrong)
    convert_unread(chip)


@rule("drive-unwired", BOARD)
def the_other_dac(chip, wrong):
    chip.start_dac(1 - wrong)
    chip.set(f"DAC.DATA{1 - wrong}", 100)


# Clocks


@rule("cpu-clock")
def sixteen_megahertz_at_level_0(chip, wrong):
    chip.put("NVMCTRL.CTRLB", RWS=1)
    chip.put("MCLK.BUPDIV", 4)
    chip.put("OSCCTRL.OSC16MCTRL", ENABLE=1, FSEL=2 + wrong)


@rule("cpu-unclocked")
def stopping_the_cpus_oscillator(chip, wrong):
    chip.put("OSCCTRL.OSC16MCTRL", ENABLE=not wrong)


@rule("level-not-ready")
def not_waiting_for_level_2(chip, wrong):
    chip.put("MCLK.BUPDIV", 4)
    chip.put("PM.PLCFG", PLSEL=2)
    chip.advance("60 us" if wrong else "80 us")
    chip.put("OSCCTRL.OSC16MCTRL", ENABLE=1, FSEL=3)


@rule("backup-clock")
def a_backup_bus_at_12_mhz(chip, wrong):
    run_at_48_mhz(chip, backup_divider=4 if wrong else 8)


@rule("clock-dividers")
def a_bus_faster_than_the_cpu(chip, wrong):
    chip.put("MCLK.BUPDIV", 2)
    chip.put("MCLK.LPDIV", 1 if wrong else 2)
    chip.put("MCLK.CPUDIV", 2)


@rule("bridge-latency")
def a_direct_bridge_at_48_mhz(chip, wrong):
    run_at_48_mhz(chip)
    chip.put("GCLK.GENCTRL0", SRC=DFLL, GENEN=1, DIV=2 - wrong)
    chip.put("HMATRIXHS.BRIDGE", LOWLATENCY=1)


@rule("generator-clock")
def a_generator_of_48_mhz_at_level_0(chip, wrong):
    start_dfll(chip)
    chip.put("GCLK.GENCTRL1", SRC=DFLL, GENEN=1, DIV=2 - wrong)


@rule("peripheral-clock")
def a_timer_of_24_mhz_at_level_0(chip, wrong):
    start_dfll(chip)
    chip.put("GCLK.GENCTRL1", SRC=DFLL, GENEN=1, DIV=2 if wrong else 4)
    chip.clock("TC0", generator=1)
    chip.set("TC0.CTRLA", ENABLE=1)


@rule("peripheral-unclocked")
def another_timers_clock(chip, wrong):
    chip.clock("TC4" if wrong else "TC0")
    chip.set("TC0.CTRLA", ENABLE=1)


@rule("crystal-missing", BOARD)
def a_crystal_without_its_driver(chip, wrong):
    chip.put("OSC32KCTRL.XOSC32K", ENABLE=1, XTALEN=not wrong, EN32K=1)
    chip.put("GCLK.GENCTRL1", SRC=XOSC32K, GENEN=1)
    chip.clock("TC0", generator=1)


@rule("crystal-gain", BOARD)
def the_gain_of_a_slower_crystal(chip, wrong):
    chip.put("OSCCTRL.XOSCCTRL", ENABLE=1, XTALEN=1, GAIN=3 - wrong)


@rule("osc32k-uncalibrated")
def osc32k_as_it_comes_out_of_reset(chip, wrong):
    chip.put("OSC32KCTRL.OSC32K", ENABLE=1, EN32K=1, CALIB=0x3F if wrong else chip.load(0x806020) >> 6 & 0x7F)
    chip.put("GCLK.GENCTRL1", SRC=OSC32K, GENEN=1)
    chip.clock("TC0", generator=1)


@rule("dfll-uncalibrated")
def the_dfll_with_another_chips_calibration(chip, wrong):
    start_dfll(chip, coarse=(chip.load(0x806020) >> 26) + wrong)
    chip.put("GCLK.GENCTRL1", SRC=DFLL, GENEN=1, DIV=4)


@rule("dfll-reference")
def a_reference_of_40_khz(chip, wrong):
    close_dfll(chip, 1200 if wrong else 1500, OSC16M, 100 if wrong else 125)


@rule("dfll-range")
def the_dfll_at_32_mhz(chip, wrong):
    close_dfll(chip, 977 if wrong else 1465)


@rule("dpll-reference")
def a_reference_of_4_mhz(chip, wrong):
    start_dpll(chip, 12 if wrong else 24, 1 if wrong else 2)


@rule("dpll-range")
def the_dpll_at_40_mhz(chip, wrong):
    start_dpll(chip, 20 if wrong else 24, 2)


@rule("buck-regulator")
def the_dfll_on_the_buck(chip, wrong):
    chip.set("SUPC.VREG", ENABLE=1, SEL=wrong)
    start_dfll(chip)


# Flash and supply


@rule("wait-states")
def one_wait_state_at_48_mhz(chip, wrong):
    run_at_48_mhz(chip, wait_states=2 - wrong)


@rule("wait-states", LOW_SUPPLY)
def two_wait_states_on_a_low_supply(chip, wrong):
    run_at_48_mhz(chip, wait_states=3 - wrong)


@rule("bod33-level", BOARD)
def a_detector_just_under_the_flashs_limit(chip, wrong):
    chip.set("SUPC.BOD33", chip.get("SUPC.BOD33") & ~2)
    chip.advance("1 ms")
    chip.set("SUPC.BOD33", ENABLE=1, ACTION=1, LEVEL=39 - wrong)
    run_at_48_mhz(chip, wait_states=2)


@rule("bod33-enable-protected")
def setting_the_detector_while_it_is_on(chip, wrong):
    chip.set("SUPC.BOD33", chip.get("SUPC.BOD33") & ~(0 if wrong else 2))
    chip.advance("1 ms")
    chip.set("SUPC.BOD33", ENABLE=1, ACTION=1, LEVEL=39)


@rule("supply-too-low")
def a_flat_battery_with_no_detector(chip, wrong):
    chip.set("SUPC.BOD33", chip.get("SUPC.BOD33") & ~2)
    chip.chip.supc.set_supply(1_550_000 if wrong else 1_700_000)


@rule("flash-command")
def erasing_a_locked_region(chip, wrong):
    chip.flash_command(0x40, 0x8000 if wrong else 0xC000)
    chip.flash_command(0x02, 0x8000)


@rule("flash-not-erased")
def setting_bits_without_erasing(chip, wrong):
    chip.put("NVMCTRL.CTRLB", MANW=1)
    write_page(chip, 0x0F)
    write_page(chip, 0xF0 if wrong else 0x03)


@rule("flash-page-crossed")
def one_word_more_than_a_page(chip, wrong):
    chip.put("NVMCTRL.CTRLB", MANW=1)
    write_page(chip, *[0] * (16 + wrong))


@rule("flash-row-writes")
def a_ninth_write(chip, wrong):
    chip.put("NVMCTRL.CTRLB", MANW=1)
    for erase in True, not wrong:
        if erase:
            chip.flash_command(0x1A, PAGE)
        for index in range(8 if erase else 1):
            write_page(chip, 0, offset=32 * index)


# Analog


@rule("adc-clock")
def a_clock_of_125_khz(chip, wrong):
    chip.put("ADC.CTRLB", PRESCALER=3 + wrong)
    chip.start_adc()
    convert_unread(chip)


@rule("adc-clock")
def a_clock_of_24_mhz(chip, wrong):
    run_at_48_mhz(chip)
    chip.put("ADC.CTRLB", PRESCALER=1 - wrong)
    chip.put("ADC.SAMPCTRL", SAMPLEN=7)
    chip.start_adc()
    convert_unread(chip)


@rule("adc-sampling-time")
def sampling_for_167_ns(chip, wrong):
    run_at_48_mhz(chip)
    chip.put("ADC.CTRLB", PRESCALER=1)
    chip.put("ADC.SAMPCTRL", SAMPLEN=2 - wrong)
    chip.start_adc()
    convert_unread(chip)


@rule("adc-offset-compensation")
def compensation_with_a_sampling_length(chip, wrong):
    chip.put("ADC.SAMPCTRL", OFFCOMP=1, SAMPLEN=wrong)
    chip.start_adc()
    convert_unread(chip)


@rule("adc-uncalibrated")
def half_the_calibration(chip, wrong):
    chip.start_adc()
    chip.set("ADC.CTRLA", 0)
    chip.set("ADC.CALIB", BIASCOMP=0 if wrong else 3, BIASREFBUF=3)
    chip.set("ADC.CTRLA", ENABLE=1)
    convert_unread(chip)


@rule("adc-accumulation")
def summing_at_12_bits(chip, wrong):
    chip.put("ADC.AVGCTRL", SAMPLENUM=2)
    chip.start_adc(RESSEL=not wrong)
    convert_unread(chip)


@rule("adc-first-result")
def using_the_first_result(chip, wrong):
    chip.start_adc()
    if not wrong:
        convert_unread(chip)
    chip.convert()


@rule("adc-result-not-ready")
def reading_before_the_result(chip, wrong):
    chip.start_adc()
    chip.put("ADC.SWTRIG", START=1)
    chip.get("ADC.RESULT" if wrong else "ADC.INTFLAG")


@rule("adc-start-ignored")
def starting_twice(chip, wrong):
    chip.start_adc()
    chip.put("ADC.SWTRIG", START=1)
    chip.advance("4 us" if wrong else "20 us")
    chip.put("ADC.SWTRIG", START=1)


@rule("adc-input-off")
def the_temperature_with_its_sensor_off(chip, wrong):
    chip.put("SUPC.VREF", TSEN=not wrong)
    chip.put("ADC.SAMPCTRL", SAMPLEN=31)
    chip.start_adc(inputs=0x1818)
    convert_unread(chip)


@rule("adc-bandgap-off")
def the_bandgap_without_its_output(chip, wrong):
    chip.put("SUPC.VREF", VREFOE=not wrong)
    chip.put("ADC.SAMPCTRL", SAMPLEN=31)
    chip.start_adc(inputs=0x1819)
    convert_unread(chip)


@rule("reference-above-supply", LOW_SUPPLY)
def a_reference_of_2_volts_on_1_8(chip, wrong):
    chip.put("SUPC.VREF", SEL=4 if wrong else 0)
    chip.start_adc(reference=0)
    convert_unread(chip)


@rule("dac-clock")
def the_current_for_a_slower_clock(chip, wrong):
    chip.clock("DAC")
    chip.multiplex("B", 5)
    chip.set("DAC.CTRLB", REFSEL=1)
    chip.set("DAC.DACCTRL1", ENABLE=1, CCTRL=1 - wrong, REFRESH=2)
    chip.set("DAC.CTRLA", ENABLE=1)
    chip.advance("100 us")
    chip.set("DAC.DATA1", 100)


@rule("dac-off")
def the_channel_that_is_off(chip, wrong):
    chip.start_dac(1)
    chip.set(f"DAC.DATA{1 - wrong}", 100)


@rule("dac-not-ready")
def a_code_at_once(chip, wrong):
    chip.start_dac(1)
    chip.set("DAC.CTRLA", 0)
    chip.advance("100 us")
    chip.put("DAC.CTRLA", ENABLE=1)
    chip.advance("3 us" if wrong else "100 us")
    chip.put("DAC.DATA1", 100)


@rule("dac-refresh")
def holding_a_code_with_no_refresh(chip, wrong):
    chip.clock("DAC")
    chip.multiplex("B", 5)
    chip.set("DAC.CTRLB", REFSEL=1)
    chip.set("DAC.DACCTRL1", ENABLE=1, CCTRL=2)
    chip.set("DAC.CTRLA", ENABLE=1)
    for _ in range(5):
        chip.advance("110 us" if wrong else "90 us")
        chip.put("DAC.DATA1", 100)
    chip.put("DAC.CTRLA", 0)


@rule("opamp-low-power-mux", LOW_SUPPLY)
def no_pump_on_a_low_supply(chip, wrong):
    chip.multiplex("B", 6)
    chip.put("OPAMP.OPAMPCTRL0", ENABLE=1, ANAOUT=1, MUXNEG=2)
    chip.set("OPAMP.CTRLA", ENABLE=1, LPMUX=wrong)
    chip.start_adc(inputs=0x181E)
    convert_unread(chip)


# UART


def restart_usart(chip, **changes):
    chip.start_usart()
    settings = {"MODE": 1, "DORD": 1, "RXPO": 1}
    chip.set("SERCOM3.CTRLA", **settings)
    chip.set("SERCOM3.CTRLA", **settings | changes)
    chip.set("SERCOM3.CTRLA", ENABLE=1, **settings | changes)
    chip.put("SERCOM3.DATA", 0x55)


@rule("uart-pad-clash")
def receiving_on_the_transmitters_pad(chip, wrong):
    restart_usart(chip, RXPO=1 - wrong)


@rule("uart-unwired", BOARD)
def sending_on_another_pad(chip, wrong):
    chip.multiplex("C", 24)
    restart_usart(chip, TXPO=wrong)


@rule("uart-baud", BOARD)
def a_rate_that_is_off_by_more_than_2_percent(chip, wrong):
    chip.start_usart(baud=round(65536 - 65536 * 16 * (10_250 if wrong else 10_150) / 4e6))
    chip.put("SERCOM3.DATA", 0x55)


@rule("uart-format")
def the_highest_bit_first(chip, wrong):
    restart_usart(chip, DORD=not wrong)


@rule("uart-format", BOARD)
def parity_that_the_host_lacks(chip, wrong):
    restart_usart(chip, FORM=wrong)


@rule("uart-fractional-baud")
def a_fraction_on_sercom5(chip, wrong):
    chip.set("GCLK.PCHCTRL24", CHEN=1)
    chip.set("SERCOM5.CTRLA", MODE=1)
    chip.set("SERCOM5.BAUD", 25)
    chip.set("SERCOM5.CTRLA", MODE=1, DORD=1, RXPO=1, SAMPR=wrong, ENABLE=1)


@rule("uart-byte-lost")
def a_third_byte_at_once(chip, wrong):
    chip.start_usart()
    for _ in range(2 + wrong):
        chip.set("SERCOM3.DATA", 0x55)


@rule("uart-cut-off")
def disabling_in_mid_byte(chip, wrong):
    chip.start_usart()
    chip.put("SERCOM3.DATA", 0x55)
    chip.advance("0.5 ms" if wrong else "1.1 ms")
    chip.put("SERCOM3.CTRLA", SWRST=1)


# Timers, events and DMA


@rule("stale-count")
def a_count_without_readsync(chip, wrong):
    chip.start_timer(60_000)
    chip.advance("1 ms")
    chip.get("TC0.COUNT") if wrong else chip.count()


@rule("stale-count")
def the_rtc_without_countsync(chip, wrong):
    chip.put("RTC.CTRLA", ENABLE=1, COUNTSYNC=not wrong)
    chip.advance("20 ms")
    chip.get("RTC.COUNT")


@rule("tc-pairing")
def an_odd_timer_at_32_bits(chip, wrong):
    chip.clock("TC0")
    chip.set(f"TC{wrong}.CTRLA", MODE=2, ENABLE=1)


@rule("watchdog-clear")
def a_wrong_key(chip, wrong):
    chip.put("WDT.CLEAR", 0x5A if wrong else 0xA5)


@rule("watchdog-clear")
def a_clear_in_the_closed_window(chip, wrong):
    chip.put("WDT.CONFIG", PER=3, WINDOW=1)
    chip.put("WDT.CTRLA", ENABLE=1, WEN=1)
    chip.advance("14 ms" if wrong else "17 ms")
    chip.put("WDT.CLEAR", 0xA5)


@rule("watchdog-warning")
def a_warning_with_the_reset(chip, wrong):
    chip.put("WDT.CONFIG", PER=5)
    chip.put("WDT.EWCTRL", EWOFFSET=4 + wrong)
    chip.put("WDT.INTENSET", EW=1)
    chip.put("WDT.CTRLA", ENABLE=1)


@rule("event-path")
def a_synchronised_channel_with_no_edge(chip, wrong):
    chip.set("GCLK.PCHCTRL5", CHEN=1)
    chip.route(generator=53, user=31, PATH=1, EDGSEL=not wrong)
    chip.put("TC0.EVCTRL", OVFEO=1)
    chip.start_timer(2000)


@rule("dma-descriptor")
def descriptors_in_the_main_ram(chip, wrong):
    copy_by_dma(chip, table=0x20000000 if wrong else DESCRIPTORS)


@rule("dma-address")
def words_from_an_odd_address(chip, wrong):
    copy_by_dma(chip, source_end=BUFFER + 8 + wrong)


# Registers


@rule("reserved-value")
def a_reserved_source(chip, wrong):
    chip.put("GCLK.GENCTRL1", SRC=9 if wrong else OSC16M)


@rule("enable-protected")
def a_prescaler_while_enabled(chip, wrong):
    chip.start_adc()
    chip.set("ADC.CTRLA", ENABLE=wrong)
    chip.set("ADC.CTRLB", PRESCALER=1)


@rule("bus-clock-off")
def a_masked_timer(chip, wrong):
    chip.put("MCLK.APBCMASK", chip.get("MCLK.APBCMASK") & ~(1 << (8 if wrong else 9)))
    chip.put("TC0.WAVE", WAVEGEN=1)


@rule("write-while-synchronising")
def two_writes_at_once(chip, wrong):
    chip.start_timer(2000)
    (chip.put if wrong else chip.set)("TC0.CC1", 1)
    chip.put("TC0.CC1", 2)


@rule("write-protected")
def a_locked_clock_channel(chip, wrong):
    chip.set("GCLK.PCHCTRL27", CHEN=1, WRTLOCK=wrong)
    chip.set("GCLK.PCHCTRL27", 0)


# Buses


def spi_eeprom(chip, miso="PA19", **settings):
    chip.attach(SpiEeprom("PA17", "PA16", miso, "PA18"))
    chip.start_spi(**settings)


@rule("spi-mode")
def the_other_clock_edge(chip, wrong):
    spi_eeprom(chip, CPHA=wrong)
    chip.spi("05 00")


@rule("spi-select")
def deselecting_at_dre(chip, wrong):
    spi_eeprom(chip)
    chip.put("PORT.OUTCLR0", 1 << 18)
    chip.put("SERCOM1.SPIM.DATA", 6)
    chip.wait_for("SERCOM1.SPIM.INTFLAG", "DRE" if wrong else "TXC")
    chip.put("PORT.OUTSET0", 1 << 18)


@rule("spi-byte-lost")
def three_bytes_into_two_places(chip, wrong):
    chip.start_spi()
    for byte in range(2 + wrong):
        chip.put("SERCOM1.SPIM.DATA", byte)


@rule("bus-unwired")
def data_in_on_another_pad(chip, wrong):
    spi_eeprom(chip, miso="PA14" if wrong else "PA19")
    chip.spi("05 00")


@rule("bus-too-fast")
def a_slow_client(chip, wrong):
    device = I2cEeprom("PA16", "PA17")
    device.fastest_hz = 100e3
    chip.attach(device)
    chip.start_i2c(baud=5 if wrong else 15)
    chip.i2c(0x50)


@rule("i2c-sequence")
def an_address_on_a_bus_of_unknown_state(chip, wrong):
    chip.start_i2c(is_idle=not wrong)
    chip.put("SERCOM1.I2CM.ADDR", 0xA0)


@rule("device-misused")
def a_write_that_was_not_enabled(chip, wrong):
    spi_eeprom(chip)
    chip.spi("04" if wrong else "06")
    chip.spi("02 00 00 55")


@rule("tcc-feature")
def a_long_period_in_16_bits(chip, wrong):
    chip.put("TCC2.PER" if wrong else "TCC1.PER", 79_999)


@rule("usb-clock")
def attaching_at_4_mhz(chip, wrong):
    run_at_48_mhz(chip)
    chip.put("GCLK.GENCTRL1", SRC=OSC16M, GENEN=1)
    chip.clock("USB", generator=wrong)
    chip.set("USB.CTRLA", ENABLE=1)
    chip.put("USB.CTRLB", DETACH=0)


@rule("result-not-ready")
def a_random_word_too_soon(chip, wrong):
    chip.put("TRNG.CTRLA", ENABLE=1)
    chip.advance("10 us" if wrong else "22 us")
    chip.get("TRNG.DATA")


# Errata


@rule("erratum-dfll-on-demand")
def writing_the_dfll_on_demand(chip, wrong):
    if not wrong:
        chip.set("OSCCTRL.DFLLCTRL", 0)
    chip.set("OSCCTRL.DFLLMUL", MUL=1465)


@rule("erratum-dfll-out-of-bounds")
def the_interrupt_before_the_lock(chip, wrong):
    close_dfll(chip)
    chip.advance("1 us" if wrong else "1 ms")
    chip.put("OSCCTRL.INTENSET", DFLLOOB=1)


@rule("erratum-pa30-standby")
def a_sercom_on_pa30(chip, wrong):
    chip.multiplex("D", 30 if wrong else 31)
    stand_by(chip)


@rule("erratum-buck-standby")
def standby_on_the_buck(chip, wrong):
    chip.set("SUPC.VREG", ENABLE=1, SEL=wrong)
    stand_by(chip)


@rule("erratum-systick-standby")
def standby_with_a_tick(chip, wrong):
    class Core(type(chip.chip.witness)):
        systick_interrupts = wrong

    chip.chip.witness = Core()
    stand_by(chip)


@rule("erratum-manual-write")
def trusting_manw_after_reset(chip, wrong):
    if not wrong:
        chip.put("NVMCTRL.CTRLB", MANW=1)
    write_page(chip, 0)


@rule("erratum-dac-restart")
def restarting_the_dac_at_once(chip, wrong):
    chip.start_dac()
    chip.put("DAC.CTRLA", 0)
    chip.advance("20 us" if wrong else "40 us")
    chip.put("DAC.CTRLA", ENABLE=1)


def findings_of(steps, wrong, wiring, allowed):
    chip = Bench(wiring=wiring, allowed=frozenset(allowed))
    steps(chip, wrong)
    chip.advance("12 ms")
    return chip.chip.findings


@pytest.mark.parametrize(("name", "steps", "wiring"), CASES)
def test_only_the_wrong_way_is_found(name, steps, wiring):
    assert findings_of(steps, 0, wiring, allowed=[]) == {}
    assert list(findings_of(steps, 1, wiring, allowed=[name])) == [name]


@pytest.mark.parametrize(("name", "steps", "wiring"), CASES)
def test_a_run_ends_only_for_the_rules_that_say_so(name, steps, wiring):
    if RULES[name].ends_run and wiring is not LOW_SUPPLY:
        with pytest.raises(RuleError, match=f"--allow {name}"):
            findings_of(steps, 1, wiring, allowed=[])
    else:
        assert name in findings_of(steps, 1, wiring, allowed=[])


def test_every_rule_has_a_case():
    needs_a_core = {"semihosting"}  # tests/engine/test_semihosting.py
    assert {case.values[0] for case in CASES} == set(RULES) - needs_a_core


def test_a_byte_that_a_reset_cuts_off_is_a_note():
    """Firmware that restarts to fail safe must not wait for its UART."""
    chip = Bench()
    chip.start_usart()
    chip.store(address_of("SERCOM3.DATA"), 2, 0x55)
    chip.chip.reset("system")
    assert (chip.chip.findings, chip.log.uart_bytes) == ({}, b"")
    assert chip.warnings == ["A byte from SERCOM3 was cut off by a system reset. Wait for INTFLAG.TXC first."]
