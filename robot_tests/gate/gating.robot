*** Settings ***
Documentation       The drive follows recorded contractions and stays off for rest and for synthetic artifacts.
...                 The requirements are the same for every kind. regressions.robot has the cases that miss them.
...                 Shares leave out the first 150 ms of each stretch, as Roland 2020 does.

Resource            gating.resource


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
    [Tags]    long
    [Template]    Drive Should Tell Contractions From
    tap
    lift-off
    vibration
    rub
    cable
    knock
    squeak
    sway

Policy Off Does Not Start The Drive For An Artifact
    [Tags]    long
    [Template]    Resting Arm Should Stay Still For
    tap    policy=off
    lift-off    policy=off
    vibration    policy=off
    rub    policy=off
    cable    policy=off
    knock    policy=off
    squeak    policy=off
    sway    policy=off

Policy Hold Does Not Start The Drive For An Artifact
    [Tags]    long
    [Template]    Resting Arm Should Stay Still For
    tap    policy=hold
    lift-off    policy=hold
    vibration    policy=hold
    cable    policy=hold
    knock    policy=hold
    squeak    policy=hold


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
