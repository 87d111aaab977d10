*** Settings ***
Documentation    The ADC fails at 0.5 s, while the drive is on.

Library          emgrig_tools.gate.keywords.Damage
Resource         contraction.resource

Test Setup       Start A Contraction That The Model Cannot End

Test Tags        gate    fail-safe


*** Variables ***
${ADC_CTRLA}    0x43000C00


*** Test Cases ***
An ADC That Is Railed Or Stuck Off Centre Idles The Drive In 10 To 12 ms
    [Setup]    NONE
    [Template]    Drive Should Idle In Time At
    high
    low
    1.86 V
    1.44 V

An ADC That Rests At 4096 Counts From Mid-Supply Is Not Yet Stuck
    [Documentation]    The Python reference draws the line there.
    Stick ADC    1.85625 V
    Run For    20 ms
    DAC Should Stay Above    113

The Drive Stays Idle For 100 ms After The ADC Recovers
    Stick ADC    high
    Run For    20 ms
    Feed A Contraction
    Run For    0.2 s
    DAC Should Stay At    113    to=99 ms
    DAC Should Stay Above    113    from=101 ms

An ADC That Is Stuck At Power-On Does Not Shorten The Settling Time
    [Documentation]    Stuck just off centre, so that the model does not take its return for an artifact.
    [Setup]    Boot Firmware    gate    delay_ms=0
    Stick ADC    1.86 V
    Run For    20 ms
    Feed A Contraction
    Run For    0.3 s
    DAC Should Stay At    113    to=0.18 s
    DAC Should Reach    114

Clipping For Less Than 10 ms At A Time Does Not Interrupt The Drive
    FOR    ${rail}    IN    high    low    high    low
        Stick ADC    ${rail}
        Run For    9 ms
    END
    DAC Should Stay Above    113    from=0.5 s

An ADC That Is Stuck Within 200 mV Of Mid-Supply Looks Like Rest
    [Setup]    NONE
    [Template]    Drive Should Decay At
    1.65 V
    1.85 V
    1.45 V

An ADC That Has Stopped Looks Like Rest
    [Setup]    Start A Contraction That The Model Cannot End    allow=adc-start-ignored
    Write Register    ${ADC_CTRLA}    0    bits=8
    Run For    0.6 s
    DAC Should Stay At    113    from=1 s

A Change Of Gain Idles The Drive For 200 ms
    [Documentation]    The command and its flash write take 10 to 12 ms.
    Start Setting Over Link    gain=2
    Run For    0.3 s
    DAC Should Stay At    113    from=0.512 s    to=0.709 s
    DAC Should Stay Above    113    from=0.712 s

A Change Of Another Setting Does Not Interrupt The Drive
    Set Over Link    policy=off    gain=1
    DAC Should Stay Above    113


*** Keywords ***
Drive Should Idle In Time At
    [Arguments]    ${level}
    Start A Contraction That The Model Cannot End
    Stick ADC    ${level}
    Run For    0.3 s
    DAC Should Stay Above    113    to=0.51 s
    DAC Should Stay At    113    from=0.512 s

Drive Should Decay At
    [Arguments]    ${level}
    Start A Contraction That The Model Cannot End
    Stick ADC    ${level}
    Run For    0.6 s
    DAC Should Stay Above    113    to=0.6 s
    DAC Should Stay At    113    from=1 s
