*** Settings ***
Documentation    A bit flips in RAM while the drive is on. Bits count from a variable's first byte.

Library          emgrig_tools.gate.keywords.Damage
Resource         contraction.resource

Test Tags        gate    fail-safe


*** Test Cases ***
Damaged Settings Restart The Chip Within 46 ms
    [Documentation]    A bit of n_slope, of the policy and of the gain.
    [Template]    Gate Should Restart For
    settings    9
    settings    16
    settings    26

A Filter State That No Input Can Lead To Restarts The Chip Within 46 ms
    [Documentation]    The comb has a position, then two words for each of 40 samples: these are the first and the last.
    [Template]    Gate Should Restart For
    comb    62
    comb    94
    comb    2558
    comb    2590
    highpass_state    30
    highpass_state    61
    envelope_q16    31

So Does Such A State In The Published Filters
    [Template]    Variant Should Restart For
    lowpass_level    50    preset=published    model=tree    policy=hold
    envelope_level    50    preset=published    model=tree    policy=hold
    lowpass_center    29    model=tree    lowpass=df2
    lowpass_center    29    model=tree    lowpass=float    highpass=butter-100    comb=cheby-1

A Damaged Reference Spectrum Restarts The Chip Within 46 ms
    Boot Firmware    gate    model=stft    stop_on_fault=False
    Run For    50 ms
    Flip Bit    stft_reference    270
    Run Until Restart    system    within=46 ms

A Damaged Index Stays Inside Its Buffer
    [Template]    Gate Should Run On After
    comb.position    30
    delay_position    30

A Damaged Resonator Of The GRU Is Cleared Within A Frame
    [Documentation]    In silence, so that a state which has been cleared stays at zero.
    Boot Firmware    gate    model=gru-40
    FOR    ${state}    IN    bands[0].first.band    bands[0].second.lagging    bands[11].second.band
        Run For    20 ms
        Flip Bit    bank.${state}    30
        Run For    17 ms
        Variable Should Be    bank.${state}    0
    END

Rest Releases A Drive Whose Held Code Is Damaged
    Start A Contraction
    Flip Bit    held.level    30
    Rest Should Release The Drive


*** Keywords ***
Gate Should Restart For
    [Arguments]    ${variable}    ${bit}
    Start A Contraction
    Run For    5 ms
    Flip Bit    ${variable}    ${bit}
    Run Until Restart    system    within=46 ms
    Drive Should Have Been Idled Before The Restart
    Run For    0.1 s
    DAC Should Stay At    113    from=0.55 s

Variant Should Restart For
    [Documentation]    These states fade in a few samples, so the bit flips just before the check at 46 ms.
    [Arguments]    ${variable}    ${bit}    &{settings}
    Boot Firmware    gate    stop_on_fault=False    &{settings}
    Feed A Contraction
    Run For    45.7 ms
    Flip Bit    ${variable}    ${bit}
    Run Until Restart    system    within=46 ms

Gate Should Run On After
    [Arguments]    ${variable}    ${bit}
    Start A Contraction
    Flip Bit    ${variable}    ${bit}
    Run For    0.1 s
    DAC Should Stay Above    113    from=0.4 s
    Rest Should Release The Drive
    Chip Should Not Have Been Reset
