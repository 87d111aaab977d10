*** Settings ***
Documentation    What is required of the gate for any kind of artifact, as docs/reference/acceptance.md states it.

Library          emgrig.keywords.EmgRig


*** Variables ***
${RIGHT}                    95 %
${FALSE_STARTS_A_MINUTE}    5


*** Keywords ***
Drive Should Tell Contractions From
    [Arguments]    ${artifact}    ${off}=${RIGHT}
    Boot Firmware    gate    policy=off
    Feed Contractions And Artifacts    ${artifact}    pairs=15    seed=1
    Run To End Of Recording
    Drive Should Be On During    contraction    at_least=${RIGHT}
    Drive Should Be Off During    ${artifact}    at_least=${off}

Resting Arm Should Stay Still For
    [Documentation]    Forty artifacts in a minute.
    [Arguments]    ${artifact}    ${off}=${RIGHT}    ${starts}=${FALSE_STARTS_A_MINUTE}    &{settings}
    Boot Firmware    gate    &{settings}
    Feed Artifacts On A Resting Arm    ${artifact}    count=40    seed=1
    Run To End Of Recording
    Drive Should Be Off During    ${artifact}    at_least=${off}
    Drive Should Start Falsely At Most    per_minute=${starts}
