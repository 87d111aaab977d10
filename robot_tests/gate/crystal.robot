*** Settings ***
Documentation    The oscillators are off. The crystal starts in 1 s, and sets the rates right within 2 s more.

Library          emgrig_tools.gate.keywords.Damage
Library          emgrig_tools.gate.keywords.Gate
Library          emgrig_tools.gate.keywords.Rates
Library          emgrig_tools.gate.keywords.Wire
Resource         contraction.resource

Test Tags        gate    nominal


*** Variables ***
${XOSC32K}     0x40001014
${RUNNING}     0x030E
${SILENCED}    0x0306    # Without EN32K.


*** Test Cases ***
The Comb Alone Damps Mains By 40 dB Within 3 s Of Power-On
    [Documentation]    Even at the edge of what EN 50160 allows, on the side to which the error takes it.
    [Template]    Comb Should Damp
    50    50.5 Hz    -3 %
    60    59.5 Hz    +3 %

The Rates Are Set Right Without A Glitch, While The Gate Drives And Streams
    Boot With An Error Of    +3 %
    Feed Recording    bursts    to=3.5 s
    Send Message    03 01 01 01 00
    Run To End Of Recording
    Mean Sample Rate Should Be    2000 Hz    within=0.02 %    since=2.5 s
    Baud Rate Should Be    115200    within=0.1 %    since=3.2 s
    Sample Intervals Should Stay Between    483 us    502 us
    ADC Should Not Overrun
    Chip Should Not Have Been Reset
    DAC Should Match Reference
    ${lost} =    Streamed Samples Should Be The ADCs
    Should Be Equal As Integers    ${lost}    0

The Baud Rate Is Not Changed While Bytes Leave
    [Documentation]    Two words of each sample keep the line busy for most of the time.
    Boot With An Error Of    +2 %
    Feed Recording    bursts    to=4 s
    ${stream} =    Stream Over Link    3.6 s    filtered    decision    every=1
    Should Be Equal As Integers    ${stream.lost}    0
    Baud Rate Should Be    115200    within=0.1 %    since=3.5 s

The Baud Rate Is Not Changed While Bytes Arrive
    Boot With An Error Of    -3 %
    Run For    2.5 s
    Send Garbage To UART    12000
    Run For    0.9 s
    Register Should Be    0x42000C0C    63019    bits=16
    Run For    0.3 s
    Link Status Should Be    sample_hz=2000
    Baud Rate Should Be    115200    within=0.1 %    since=3.7 s

Without A Crystal The Gate Drives And Answers, At Its Oscillator's Rate
    Boot With An Error Of    -3 %    board=${CURDIR}/no_crystal.toml
    Feed Recording    rest    add=mains    frequency=50 Hz    rms=300 mV    to=3.2 s
    Run To End Of Recording
    DAC Should Stay At    113
    Mean Sample Rate Should Be    1940 Hz    within=0.01 %    since=0 s
    Feed A Contraction
    Run For    0.5 s
    DAC Should Stay Above    113    from=0.4 s
    Link Status Should Be    reset_cause=power-on

A Crystal That Dies Leaves The Rate As It Has Set It
    Boot With An Error Of    -3 %
    Run For    2.5 s
    Write Register    ${XOSC32K}    0    bits=16
    Run For    1 s
    Mean Sample Rate Should Be    2000 Hz    within=0.02 %    since=2.5 s
    Chip Should Not Have Been Reset

A Crystal That Falters Is Not Believed
    Boot With An Error Of    0 %
    Run For    2.1 s
    Write Register    ${XOSC32K}    ${SILENCED}    bits=16
    Run For    5 ms
    Write Register    ${XOSC32K}    ${RUNNING}    bits=16
    Run For    1 s
    Sample Rate Should Be    2000 Hz    jitter=5 us

An Error That No Oscillator Has Is Not Followed
    [Documentation]    It could as well be the crystal's, and the ADC and the handler have no room for it.
    Boot With An Error Of    0 %
    Run For    10 ms
    Set Clock Error    -10 %
    Run For    3 s
    Mean Sample Rate Should Be    1800 Hz    within=0.01 %    since=2.5 s

A Slow Core Starts With The DFLL's Error, Not With That Of Its Own Oscillator
    [Documentation]    OSC16M is 5.5 % slow, which no UART receives, and the DFLL 2.9 %.
    Boot Firmware    gate    cpu_mhz=8    corner=slow
    Run For    50 ms
    Baud Rate Should Be    111840    within=0.2 %    since=-4 ms
    Mean Sample Rate Should Be    1941.7 Hz    within=0.2 %    since=0 s


*** Keywords ***
Boot With An Error Of
    [Arguments]    ${error}    &{settings}
    Boot Firmware    gate    model=tree    &{settings}
    Set Clock Error    ${error}

Comb Should Damp
    [Arguments]    ${mains}    ${frequency}    ${error}
    Boot With An Error Of    ${error}    highpass=butter-20    mains_hz=${mains}
    Feed Signal    mains    3.3 s    frequency=${frequency}    rms=500 mV
    Run To End Of Recording
    Filters Should Damp Input By    40 dB    settling=2.9 s
