*** Settings ***
Documentation    The gesture firmware classifies one window while the next one fills.

Library          emgrig.keywords.EmgRig
Library          emgrig_tools.gesture.keywords.Gesture

Test Setup       Classify Three Windows Of A Contraction

Test Tags        gesture


*** Test Cases ***
No Sample Is Lost While A Window Is Classified
    Sample Rate Should Be    2000 Hz
    ADC Should Not Overrun
    Movements Should Match The Reference

A Sample Takes Little Of Its Period
    [Tags]    cycles
    Interrupt Should Take At Most    TC0_Handler    2.5 %
    Interrupt Should Meet Its Deadlines    TC0_Handler

No Input Can Miss A Sample Or Overflow The Stack
    [Documentation]    Proven from the machine code.
    Worst Case Should Be Proven
    Proven Cycles Should Be At Most    TC0_Handler    100 %
    Proven Stack Should Be At Most    75 %

A Window Costs A Tenth Of What It Does On The Paper's Arduino
    [Tags]    cycles
    Function Should Take At Most    gesture_classify    13600 cycles


*** Keywords ***
Classify Three Windows Of A Contraction
    [Documentation]    With the three features of the default model.
    Boot Firmware    gesture
    Feed Recording    fatigue    from=2 s    to=2.5 s
    Run For    0.4 s
