*** Settings ***
Documentation       The size and the timing of the drive signal.

Library             emgrig_tools.gate.keywords.Stages
Library             emgrig_tools.gate.keywords.Gate
Resource            contraction.resource


*** Test Cases ***
The Code Is 113 Plus The Envelope Less 5 mV, Up To 4095
    Boot Firmware    gate
    Feed Contraction At Levels    5 mV    30 mV    700 mV    each=0.6 s
    Run To End Of Recording
    DAC Should Reach    4095
    Drive Should Be The Envelope Less    5 mV

The Strongest Signal Gives Full Drive, And Does Not Wrap
    [Setup]    Start A Contraction That The Model Cannot End
    Feed Signal    sine    1 s    frequency=125 Hz    rms=10 V
    Run To End Of Recording
    DAC Should Stay Above    113
    DAC Should Stay At    4095    from=0.2 s

Drive Is Proportional To The Contraction
    Boot Firmware    gate
    Feed Contraction At Levels    30 mV    60 mV    120 mV    180 mV    240 mV
    Run To End Of Recording
    DAC Should Be Proportional To Level    within=2 %

A Weak Contraction Moves The Drive
    Boot Firmware    gate
    Feed Contraction At Levels    20 mV
    Run To End Of Recording
    DAC Should Stay Above    113    from=0.4 s

Drive Is Delayed By 100 ms
    Boot Firmware    gate
    Feed Recording    bursts
    Run For    6 s
    Drive Should Lag Envelope By    100 ms

Delay Is A Setting
    Boot Firmware    gate    delay_ms=30
    Feed Recording    bursts
    Run For    6 s
    Drive Should Lag Envelope By    30 ms
