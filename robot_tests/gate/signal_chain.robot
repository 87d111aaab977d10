*** Settings ***
Documentation    The signal chain of the 2019 paper: its rates and clocks, its cost and its latency.

Library          emgrig.keywords.EmgRig
Library          emgrig_tools.gate.keywords.Stages
Library          emgrig_tools.gate.keywords.Chain

Test Tags        gate


*** Test Cases ***
Each Rate And Clock Of Table 7 Works
    [Template]    Gate Should Work At
    10000 Hz    48 MHz
    5000 Hz    16 MHz
    2000 Hz    8 MHz
    1000 Hz    4 MHz
    500 Hz    2 MHz

Mains Of 60 Hz Leaves The Drive Idle
    Boot Firmware    gate    mains_hz=60
    Feed Recording    rest    add=mains    frequency=60.5 Hz    rms=200 mV
    Run For    1.5 s
    DAC Should Stay At    113

The Four Filters Take A Third Of The Published Cycles
    [Tags]    cycles
    Boot Firmware    gate
    Feed Contractions And Artifacts    pairs=3
    Run To End Of Recording
    Four Filters Should Take At Most    290 cycles

The Low-Latency Preset Responds Within 100 ms
    Gate Should Reach Half Its Output Within    100 ms    preset=low-latency


*** Keywords ***
Gate Should Work At
    [Arguments]    ${rate}    ${clock}
    Boot Firmware    gate    sample_hz=${rate}    cpu_mhz=${clock}
    Feed Recording    fatigue    to=3 s
    Run For    3 s
    CPU Clock Should Be    ${clock}
    Sample Rate Should Be    ${rate}
    ADC Should Not Overrun
    DAC Should Stay At    113    to=0.8 s
    DAC Should Reach    500    from=1.1 s
    Every Stage Should Match Reference
