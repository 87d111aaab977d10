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


*** Keywords ***
Boot And Run
    Boot Firmware    gate
    Run For    1 s
