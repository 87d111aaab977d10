*** Settings ***
Documentation       Mains hum, over the range of frequencies that EN 50160 allows.

Library             emgrig.keywords.EmgRig
Library             emgrig_tools.gate.keywords.Gate


*** Test Cases ***
Hum Is Damped And Does Not Move The Drive
    [Template]    Hum Should Be Rejected
    49.5 Hz
    49.75 Hz
    50 Hz
    50.25 Hz
    50.5 Hz

The Comb Alone Damps Hum By 40 dB
    [Documentation]    A high-pass at 20 Hz and the low-pass take under 0.2 dB from it.
    [Template]    Comb Should Damp
    50    49.5 Hz
    50    50.5 Hz
    60    59.5 Hz
    60    60.5 Hz


*** Keywords ***
Hum Should Be Rejected
    [Arguments]    ${frequency}
    Boot Firmware    gate
    Feed Recording    rest    add=mains    frequency=${frequency}    rms=300 mV
    Run For    2 s
    DAC Should Stay At    113
    Feed Signal    mains    2 s    frequency=${frequency}    rms=300 mV
    Run To End Of Recording
    Filters Should Damp Input By    40 dB

Comb Should Damp
    [Arguments]    ${mains}    ${frequency}
    Boot Firmware    gate    model=tree    highpass=butter-20    mains_hz=${mains}
    Feed Signal    mains    1 s    frequency=${frequency}    rms=500 mV
    Run To End Of Recording
    Filters Should Damp Input By    40 dB    settling=0.5 s
