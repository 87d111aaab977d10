*** Settings ***
Documentation       Where a shipped model misses a requirement, these floors keep it from getting worse.
...                 They lie a little short of what it reaches, and are no requirements for a prosthesis.

Library             emgrig_tools.gate.keywords.Models
Resource            gating.resource

Test Tags           long    regression


*** Test Cases ***
The Default Model Stops Most Scraping
    Drive Should Tell Contractions From    scrape    off=90 %
    Resting Arm Should Stay Still For    scrape    off=90 %    starts=26    policy=off
    Resting Arm Should Stay Still For    scrape    off=66 %    starts=26    policy=hold

The Default Model Holds Little Rubbing Or Swaying
    [Documentation]    One wrong decision is held for the rest of that artifact.
    Resting Arm Should Stay Still For    rub    off=92 %    policy=hold
    Resting Arm Should Stay Still For    sway    off=92 %    policy=hold

The Large RNN Stays Above 95 Percent On Another Amplifier
    Boot Firmware    gate    model=rnn-21x40
    Feed Standard Test    other-amplifier
    Run To End Of Recording
    Drive Should Follow Labels    at_least=95 %

The Large RNN Holds Less Than A Third Of Rubbing
    Boot Firmware    gate    model=rnn-21x40    policy=hold
    Feed Artifacts On A Resting Arm    rub    count=60    seed=1
    Run To End Of Recording
    Drive Should Be Off During    rub    at_least=70 %

The Paper's Tree Stops Artifacts
    [Documentation]    It also stops most of this low-pitched EMG. gate_check.robot scores it on forearm EMG.
    [Setup]    Boot Firmware    gate    model=tree
    Feed Contractions And Artifacts    pairs=25    seed=2
    Run To End Of Recording
    FOR    ${artifact}    IN    tap    lift-off    vibration    rub    cable
        Drive Should Be Off During    ${artifact}    at_least=70 %
    END
    Drive Should Be On During    contraction    at_least=20 %
