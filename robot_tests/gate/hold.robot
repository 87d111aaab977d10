*** Settings ***
Documentation    What the drive does when interference, a synthetic 75 Hz tone, takes over from a contraction.

Library          emgrig_tools.gate.keywords.Stages
Resource         contraction.resource

Test Setup       Start A Contraction

Test Tags        gate    fail-safe


*** Test Cases ***
Policy Off Idles The Drive
    Set Over Link    policy=off
    Interfere For    0.5 s
    DAC Should Stay At    113    from=0.3 s

Policy Hold Keeps The Last Code Until Rest Releases It
    Interfere For    1 s
    ${held} =    Get DAC Code    at=0.3 s
    Should Be True    ${held} > 113
    DAC Should Stay At    ${held}    from=0.3 s
    Rest Should Release The Drive

A Code That Rest Has Released Does Not Come Back
    Interfere For    0.5 s
    Rest Should Release The Drive
    Interfere For    0.5 s
    DAC Should Stay At    113

A Hold Ends After 5 s
    Interfere For    5.5 s
    Drive Should Have Been Held For    5 s

Each Hold Lasts As Long As The Setting Says
    [Setup]    Start A Contraction    hold_ms=300
    Interfere For    1.2 s
    Drive Should Have Been Held For    300 ms
    Feed A Contraction
    Run For    0.5 s
    Interfere For    0.7 s
    Drive Should Have Been Held For    300 ms

Setting Policy Off Ends A Hold
    Interfere For    0.5 s
    Start Setting Over Link    policy=off
    Feed Signal    sine    0.2 s    frequency=75 Hz    rms=150 mV
    Run To End Of Recording
    DAC Should Stay Above    113    to=5 ms
    DAC Should Stay At    113    from=12 ms

Hum That A Clock Error Lets Past The Comb Cannot Hold The Drive For Ever
    [Setup]    Start A Contraction    hold_ms=300
    Set Clock Error    -10 %
    Feed Recording    rest    to=1 s    add=mains    rms=100 mV
    Run To End Of Recording
    DAC Should Stay At    113    from=0.7 s

Rest Releases The Drive Despite A Clock Error
    Set Clock Error    -10 %
    Rest Should Release The Drive


*** Keywords ***
Interfere For
    [Arguments]    ${duration}
    Feed Signal    sine    ${duration}    frequency=75 Hz    rms=150 mV
    Run To End Of Recording
