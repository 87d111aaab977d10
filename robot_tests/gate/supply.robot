*** Settings ***
Documentation    The battery sags while the drive is on. The flash's wait states need more than 2.7 V.

Library          emgrig_tools.gate.keywords.Damage
Resource         contraction.resource

Test Tags        gate    fail-safe


*** Test Cases ***
A Sag Resets The Chip Above 2700 mV And Leaves The Drive Off
    Start A Contraction
    Set Supply    2.71 V    over=50 ms
    Run For    0.3 s
    Chip Should Have Been Reset By    brown-out
    Drive Should Have Been Off Since The Brown-Out

A Supply Of 2900 mV Is Enough
    Start A Contraction
    Set Supply    2.9 V    over=20 ms
    Run For    0.1 s
    Chip Should Not Have Been Reset
    DAC Should Stay Above    113    from=0.4 s

A Battery That Recovers A Little Without Its Load Does Not Start The Drive Again
    Start A Contraction
    Set Supply    2.7 V
    Run For    20 ms
    Set Supply    2.8 V
    Run For    50 ms
    Drive Should Have Been Off Since The Brown-Out

The Gate Comes Back With The Supply, However Far That Fell
    [Template]    Gate Should Come Back From
    2.5 V    brown-out
    1.3 V    brown-out
    0 V    power-on

A Sag At Any Moment Of A Write Leaves The Old Settings Or The New
    [Documentation]    The command has arrived after 1.2 ms. Erasing takes 6 ms, and writing 2.5 ms.
    [Template]    Settings After A Sag Should Be
    4 ms    n_slope=7    gain=2
    8.5 ms    n_slope=7    gain=2
    12 ms    n_slope=9    gain=8


*** Keywords ***
Gate Should Come Back From
    [Arguments]    ${lowest}    ${cause}
    Start A Contraction
    Set Supply    ${lowest}    over=30 ms
    Run For    50 ms
    Drive Should Have Been Off Since The Brown-Out
    Set Supply    3.3 V    over=30 ms
    Run For    0.5 s
    # It may start once the supply is back over its reset level, at 0.563 s, and then idles for 200 ms.
    DAC Should Stay At    113    from=0.59 s    to=0.763 s
    DAC Should Stay Above    113    from=1 s
    Link Status Should Be    reset_cause=${cause}

Settings After A Sag Should Be
    [Arguments]    ${after}    &{expected}
    Boot Firmware    gate
    Set Over Link    n_slope=7    gain=2
    Start Setting Over Link    n_slope=9    gain=8
    Run For    ${after}
    Set Supply    2.6 V
    Run For    20 ms
    Set Supply    3.3 V
    Link Status Should Be    reset_cause=brown-out    &{expected}
