*** Settings ***
Documentation       From reset to the first samples.

Library             emgrig.keywords.EmgRig

Suite Setup         Boot And Run


*** Test Cases ***
Firmware Announces Itself
    UART Should Contain    emgrig gate: 2000 Hz at 48 MHz

Core Runs At 48 MHz
    CPU Clock Should Be    48 MHz

Drive Is Off From The Start
    DAC Should Stay At    113

Watchdog Stays Quiet
    Chip Should Not Have Been Reset

A Contraction At Power-On Has To Wait 200 ms
    Boot Firmware    gate
    Feed Recording    fatigue    from=2 s    to=3 s
    Run For    0.3 s
    DAC Should Stay At    113    to=0.2 s
    DAC Should Stay Above    113    from=0.201 s


*** Keywords ***
Boot And Run
    Boot Firmware    gate
    Run For    1 s
