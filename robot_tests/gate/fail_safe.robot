*** Settings ***
Documentation    A fault strikes while the drive is on, under the policy that holds. The drive returns to 113.

Library          emgrig.keywords.EmgRig

Test Setup       Start A Contraction

Test Tags        gate    fail-safe


*** Variables ***
${TC0_INTENCLR}    ${0x42002008}


*** Test Cases ***
A Railed ADC Idles The Drive Within 12 ms
    Stick ADC    high
    Run For    0.5 s
    DAC Should Stay At    113    from=0.513 s

An ADC Stuck At Mid-Supply Looks Like Rest
    Stick ADC    1.65 V
    Run For    0.7 s
    DAC Should Stay At    113    from=1 s

A Flipped Bit In The Settings Restarts The Chip
    Flip Bit    settings    9
    Run For    0.2 s
    Chip Should Have Been Reset By    system
    DAC Should Stay At    113    from=0.55 s

The Watchdog Ends A Stopped Sample Clock
    Flip Bit    ${TC0_INTENCLR}    1
    Run For    0.2 s
    Chip Should Have Been Reset By    watchdog
    DAC Should Stay At    113    from=0.58 s

Rest Releases The Drive Despite A Clock Error
    Set Clock Error    -10 %
    Feed Recording    rest
    Run For    1 s
    DAC Should Stay At    113    from=0.6 s

After A Power Cut The Drive Idles, Then Follows Again
    Cut Power
    Run For    0.8 s
    DAC Should Stay At    113    from=0.503 s    to=0.7 s
    DAC Should Stay Above    113    from=1 s


*** Keywords ***
Start A Contraction
    Boot Firmware    gate    policy=hold    stop_on_fault=False
    Feed Recording    fatigue    from=1.6 s    to=4 s
    Run For    0.5 s
    DAC Should Stay Above    113    from=0.4 s
