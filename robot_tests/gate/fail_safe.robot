*** Settings ***
Documentation    A reset, a fault or a stray interrupt strikes at 0.5 s, while the drive is on.

Library          emgrig_tools.gate.keywords.Damage
Resource         contraction.resource

Test Tags        gate    fail-safe


*** Variables ***
${NVIC_ISER}    0xE000E100
${NVIC_ISPR}    0xE000E200
${SCB_ICSR}     0xE000ED04


*** Test Cases ***
After A Reset Or A Power Cut The Drive Idles For 200 ms, Then Follows Again
    [Template]    Drive Should Settle After
    Reset Chip
    Cut Power

A Reset Leaves Nothing Behind In RAM
    Boot Firmware    gate
    Send Garbage To UART    1000
    Run For    0.1 s
    Reset Chip
    Link Status Should Be    frames_refused=0

A HardFault Idles The Drive At Once, Then Restarts The Chip
    [Template]    A Crash Should Fail Safe In
    TC0_Handler
    link_poll

A Stray Interrupt Idles The Drive At Once, Then Restarts The Chip
    Start A Contraction
    Raise Interrupt    3
    Run Until Restart    system    within=1 ms
    Drive Should Have Been Idled Before The Restart
    Run For    0.2 s
    DAC Should Stay At    113    from=0.502 s

Every Interrupt That The Gate Does Not Use Restarts The Chip
    Boot Firmware    gate    stop_on_fault=False
    FOR    ${irq}    IN RANGE    29
        IF    ${irq} in (11, 17)    CONTINUE    # The UART and the sample clock.
        Run For    1 ms
        Raise Interrupt    ${irq}
        Run Until Restart    system    within=1 ms
    END

NMI, PendSV And SysTick Restart The Chip
    Boot Firmware    gate    stop_on_fault=False
    FOR    ${bit}    IN    31    28    26
        Run For    1 ms
        Write Register    ${SCB_ICSR}    ${{1 << ${bit}}}
        Run Until Restart    system    within=1 ms
    END


*** Keywords ***
Drive Should Settle After
    [Arguments]    ${restart}
    Start A Contraction
    Run Keyword    ${restart}
    Run For    0.6 s
    DAC Should Stay At    113    from=0.501 s    to=0.7 s
    DAC Should Stay Above    113    from=0.9 s

A Crash Should Fail Safe In
    [Arguments]    ${function}
    Start A Contraction
    Make Function    ${function}    crash
    Send To UART    x    # The main loop calls link_poll for it.
    Run Until Restart    system    within=1 ms
    Drive Should Have Been Idled Before The Restart

Raise Interrupt
    [Arguments]    ${irq}
    Write Register    ${NVIC_ISER}    ${{1 << ${irq}}}
    Write Register    ${NVIC_ISPR}    ${{1 << ${irq}}}
