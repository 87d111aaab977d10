*** Settings ***
Documentation    The firmware stops or loses time while the drive is on, just after it has fed the watchdog.

Library          emgrig_tools.gate.keywords.Damage
Resource         contraction.resource

Test Tags        gate    fail-safe


*** Variables ***
${MCLK_CPUDIV}     0x40000404
${TC0_INTENCLR}    0x42002008
${TC0_CC0}         0x4200201C


*** Test Cases ***
A Stopped Sample Clock Restarts The Chip Within 70 ms
    [Setup]    Drive Until The Watchdog Is Fed
    Write Register    ${TC0_INTENCLR}    1    bits=8
    ${restart} =    Run Until Restart    watchdog    within=70 ms
    Run For    0.19 s
    DAC Should Stay At    113    from=${restart + 0.001}

A Hang In The Sample Handler Restarts The Chip Within 70 ms
    [Setup]    Drive Until The Watchdog Is Fed
    Make Function    TC0_Handler    spin
    Run Until Restart    watchdog    within=70 ms

A Sample Handler That Takes Two Periods Restarts The Chip Within 130 ms
    [Setup]    Drive Until The Watchdog Is Fed    allow=stalled-interrupt,clock-dividers
    Write Register    ${MCLK_CPUDIV}    16    bits=8
    Run Until Restart    watchdog    within=130 ms

A Hang In The Main Loop Restarts The Chip After 2 s
    [Setup]    Drive Until The Watchdog Is Fed
    Make Function    link_poll    sleep
    Send To UART    x    # The main loop calls link_poll for it.
    Run Until Restart    watchdog    not_before=2 s    within=2.1 s

A Sample Clock That Is 27 Percent Slow Or 50 Percent Fast Restarts The Chip Within 130 ms
    FOR    ${percent}    IN    -27    +50
        Make The Sample Clock Wrong By    ${percent}    allow=watchdog-clear
        Run Until Restart    watchdog    within=130 ms
    END

A Sample Clock That Is 25 Percent Slow Or 45 Percent Fast Does Not
    FOR    ${percent}    IN    -25    +45
        Make The Sample Clock Wrong By    ${percent}
        Run For    0.2 s
        Chip Should Not Have Been Reset
    END


*** Keywords ***
Drive Until The Watchdog Is Fed
    [Documentation]    It is fed every 46 ms, and so at 506 ms.
    [Arguments]    &{settings}
    Start A Contraction    &{settings}
    Run For    7 ms

Make The Sample Clock Wrong By
    [Arguments]    ${percent}    &{settings}
    Drive Until The Watchdog Is Fed    &{settings}
    Write Register    ${TC0_CC0}    ${{round(24000 / (1 + ${percent} / 100)) - 1}}    bits=16
