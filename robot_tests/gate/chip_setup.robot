*** Settings ***
Documentation    Set-up that the board's wiring and the data sheet ask for. Much of it only saves current.

Library          emgrig.keywords.EmgRig
Library          emgrig_tools.gate.keywords.Damage
Library          emgrig_tools.gate.keywords.Link
Library          emgrig_tools.gate.keywords.Wire

Test Setup       Boot And Run

Test Tags        gate


*** Variables ***
${MCLK_BUPDIV}     0x40000406
${PM_PLCFG}        0x40000002
${DFLLCTRL}        0x40000C18
${NVM_CTRLB}       0x41004004
${PORT_PMUX}       ${0x40002830}
${PORT_PINCFG}     ${0x40002840}
${DAC_CTRLB}       0x42003001
${DAC_DACCTRL1}    0x4200300E
${ADC_INPUT}       0x43000C08
${ADC_CALIB}       0x43000C2C
${OPAMP_CTRLA}     0x43001800
${CALIBRATION}     0x00806020


*** Test Cases ***
Each Pin Is Given To Its Peripheral
    Set Over Link    gain=2
    Register Should Be    ${PORT_PMUX + 1}    0x01    bits=8    # PA02 is analog,
    Register Should Be    ${PORT_PMUX + 2}    0x10    bits=8    # as are PA05
    Register Should Be    ${PORT_PMUX + 3}    0x01    bits=8    # and PA06.
    Register Should Be    ${PORT_PMUX + 11}    0x22    bits=8    # PA22 and PA23 go to SERCOM3.
    FOR    ${pin}    IN    2    5    6    22    23
        Register Should Be    ${PORT_PINCFG + ${pin}}    1    bits=8
    END

The ADC Measures PA06 Against Ground, With The Factory's Calibration
    Register Should Be    ${ADC_INPUT}    0x1806    bits=16
    ${fuses} =    Read Register    ${CALIBRATION}
    Register Should Be    ${ADC_CALIB}    ${{($fuses & 7) << 8 | $fuses >> 3 & 7}}    bits=16

A Gain Of 1 Switches The OPAMP Off
    Set Over Link    gain=2
    Set Over Link    gain=1
    Register Should Be    ${OPAMP_CTRLA}    0    bits=8

The DAC Spans The Supply, And Is Refreshed Every 60 us So That It Does Not Droop
    Register Should Be    ${DAC_CTRLB}    0x02    bits=8
    Register Should Be    ${DAC_DACCTRL1}    0x0206    bits=16

The UART Sends At 115200 Baud, Ten Bits A Byte
    ${run} =    Get Run
    Should Be True    abs(numpy.median(numpy.diff($run.uart_times)) * 11520 - 1) < 0.01

The UART Yields To The Sample Clock
    [Documentation]    At 8 MHz the UART's handler takes longer than the 5 us that a sample may be off.
    Boot Firmware    gate    model=tree    cpu_mhz=8
    Run For    10 ms
    Feed Recording    rest    to=1 s
    Send Garbage To UART    6000
    Run For    0.5 s
    Sample Rate Should Be    2000 Hz    jitter=5 us

The Core Sleeps While It Waits For The Line Or The Flash
    [Documentation]    Sampling takes 15 % of the time. Waiting awake would take the rest.
    [Tags]    cycles
    Send Message    01 01    times=60
    Run For    0.1 s
    CPU Load Should Be At Most    25 %
    Boot Firmware    gate
    FOR    ${n_slope}    IN    01    02    03    04    05    06
        Send Message    02 01 ${n_slope} 00 ff ff
    END
    Run For    60 ms
    CPU Load Should Be At Most    25 %

Each Clock Keeps To The Data Sheet
    [Documentation]    The backup domain may have 6 MHz at most, and the flash 24 MHz without a wait state,
    ...    also when the oscillator is fast. The columns are MHz, that domain's divider, and the wait states.
    [Setup]    NONE
    [Template]    Clock Should Be Sound
    48    16    2
    24    8    1
    ...    model=tree    sample_hz=5000    mains_hz=60    comb=fir    lowpass=df2    rectify=squared    delay_ms=0
    16    4    0    sample_hz=5000
    12    4    1    model=tree    sample_hz=1000    threshold_mv=20    smooth_ms=20    n_slope=0
    8    2    1
    4    1    0    sample_hz=1000
    2    1    0    sample_hz=500


*** Keywords ***
Boot And Run
    [Arguments]    &{settings}
    Boot Firmware    gate    &{settings}
    Run For    20 ms

Clock Should Be Sound
    [Arguments]    ${mhz}    ${backup_divider}    ${wait_states}    &{settings}
    Boot And Run    cpu_mhz=${mhz}    &{settings}
    CPU Clock Should Be    ${mhz} MHz
    Register Should Be    ${MCLK_BUPDIV}    ${backup_divider}    bits=8
    Register Should Be    ${NVM_CTRLB}    ${{0x80 | ${wait_states} << 1}}    # With MANW.
    Register Should Be    ${PM_PLCFG}    ${{2 * (${mhz} > 12)}}    bits=8
    Register Should Be    ${DFLLCTRL}    ${{2 * (${mhz} > 16)}}    bits=16
    ${run} =    Get Run
    Should Be Empty    ${run.notes}
