*** Settings ***
Documentation       The size and the timing of the drive signal.

Library             emgrig.keywords.EmgRig
Library             emgrig_tools.keywords.gate.Gate


*** Test Cases ***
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
