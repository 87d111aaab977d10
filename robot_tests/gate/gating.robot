*** Settings ***
Documentation       The drive follows recorded contractions and stays off for rest and for synthetic artifacts.
...                 Shares leave out the first 150 ms of each stretch, as Roland 2020 does.
...                 The shipped recordings took no part in training. The shares are in docs/reference/acceptance.md.

Library             emgrig.keywords.EmgRig


*** Test Cases ***
Drive Follows Recorded Contractions
    [Template]    Drive Should Follow Bursts
    off
    hold

Drive Stays Off At Rest
    [Template]    Drive Should Stay Off At Rest
    off
    hold

Drive Stays Off While The Electrode Is Tapped
    [Setup]    Boot Firmware    gate    policy=off
    Feed Recording    rest    add=tap    at=1 s
    Run For    3 s
    DAC Should Stay At    113    from=1 s    to=3 s

Policy Off Stops The Drive For An Artifact That Follows A Contraction
    [Template]    Drive Should Tell Contractions From
    tap
    lift-off
    vibration
    rub
    cable

Policy Hold Does Not Start The Drive For An Artifact
    [Documentation]    One wrong decision is held for the rest of that artifact, so this policy is off for less time.
    [Template]    Held Drive Should Stay Off For
    tap    95 %
    lift-off    95 %
    vibration    85 %
    rub    70 %
    cable    90 %

The Paper's Tree Stops Artifacts
    [Documentation]    It also stops most of this low-pitched EMG. gate_check.robot scores it on forearm EMG.
    [Setup]    Boot Firmware    gate    model=tree
    Feed Contractions And Artifacts    pairs=25    seed=2
    Run To End Of Recording
    FOR    ${artifact}    IN    tap    lift-off    vibration    rub    cable
        Drive Should Be Off During    ${artifact}    at_least=70 %
    END
    Drive Should Be On During    contraction    at_least=20 %


*** Keywords ***
Drive Should Follow Bursts
    [Arguments]    ${policy}
    Boot Firmware    gate    policy=${policy}
    Feed Recording    bursts
    Run To End Of Recording
    Drive Should Be On During    contraction    at_least=97 %
    Drive Should Be Off During    rest    at_least=99 %

Drive Should Stay Off At Rest
    [Arguments]    ${policy}
    Boot Firmware    gate    policy=${policy}
    Feed Recording    rest
    Run To End Of Recording
    DAC Should Stay At    113

Drive Should Tell Contractions From
    [Arguments]    ${artifact}
    Boot Firmware    gate    policy=off
    Feed Contractions And Artifacts    ${artifact}    pairs=15    seed=1
    Run To End Of Recording
    Drive Should Be On During    contraction    at_least=90 %
    Drive Should Be Off During    ${artifact}    at_least=94 %

Held Drive Should Stay Off For
    [Arguments]    ${artifact}    ${share}
    Boot Firmware    gate    policy=hold
    Feed Artifacts On A Resting Arm    ${artifact}    count=15    seed=1
    Run To End Of Recording
    Drive Should Be Off During    ${artifact}    at_least=${share}
