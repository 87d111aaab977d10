*** Settings ***
Documentation       Mains hum, over the range of frequencies that EN 50160 allows.

Library             emgrig.keywords.EmgRig
Library             emgrig_tools.keywords.gate.Gate


*** Test Cases ***
Hum Is Damped And Does Not Move The Drive
    [Template]    Hum Should Be Rejected
    49.5 Hz
    49.75 Hz
    50 Hz
    50.25 Hz
    50.5 Hz


*** Keywords ***
Hum Should Be Rejected
    [Arguments]    ${frequency}
    Boot Firmware    gate
    Feed Recording    rest    add=mains    frequency=${frequency}    rms=300 mV
    Run For    2 s
    DAC Should Stay At    113
    Feed Signal    mains    2 s    frequency=${frequency}    rms=300 mV
    Run To End Of Recording
    Filters Should Damp Input By    30 dB
