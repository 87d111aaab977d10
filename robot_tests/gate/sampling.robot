*** Settings ***
Documentation       The timer paces the ADC, and every result reaches the handler.

Library             emgrig.keywords.EmgRig
Library             emgrig_tools.gate.keywords.Gate


*** Test Cases ***
Sample Rate Is Exact Over A Minute
    [Documentation]    No sample is 5 us from its ideal time, so the rate is right to 0.1 parts in a million.
    [Tags]    long
    Boot Firmware    gate    model=tree
    Feed Recording    fatigue
    Run For    60 s
    Sample Rate Should Be    2000 Hz    jitter=5 us
    ADC Should Not Overrun

A Period Beyond The Timer's 16 Bits Is Exact Too
    Boot Firmware    gate    model=tree    sample_hz=500
    Feed Recording    fatigue    to=1 s
    Run For    0.5 s
    Sample Rate Should Be    500 Hz    jitter=5 us

Ramp Arrives Intact From Sample 0
    Boot Firmware    gate
    Feed Signal    ramp    2 s    start_v=-1.65 V    end_v=1.65 V    by=conversion
    Run To End Of Recording
    Input Should Arrive Intact
