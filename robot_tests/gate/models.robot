*** Settings ***
Documentation    The gate's models on the compiled firmware, with signals that took no part in training.
...              Contractions, rest and ECG are recorded (PLUX biosignalsnotebooks; for gate-check, BioPatRec
...              by M. Ortiz-Catalan et al.). Artifacts are synthetic, except ECG, electrode motion
...              and the capacitive ones.

Library          emgrig.keywords.EmgRig
Library          emgrig_tools.gate.keywords.Gate
Library          emgrig_tools.gate.keywords.Models


*** Test Cases ***
Each Family Of Model Equals The Reference
    [Template]    Model Should Match Reference
    forest
    logistic-12
    nn-9x12
    rnn-9x9
    rnn-21x40

The Default Model Tells Recorded Artifacts From Contractions
    [Documentation]    Test records of a capacitive sensor. docs/comparisons/gate-recorded.md gives their origin.
    [Tags]    long
    [Setup]    Skip Without Public Sets    capacitive
    Run Standard Test    capacitive
    Drive Should Follow Labels    at_least=98.5 %

The Default Model Seldom Starts For Recorded Artifacts
    [Tags]    long
    [Setup]    Skip Without Public Sets    capacitive
    Run Standard Test    capacitive-artifacts
    Drive Should Be Off During    artifact    at_least=98.5 %
    Drive Should Start Falsely At Most    per_minute=5

The Default Model Is Right For 98 Percent On Another Amplifier
    [Tags]    long
    Run Standard Test    other-amplifier
    Drive Should Follow Labels    at_least=98 %

The Default Model Stops Kinds Of Artifact That It Has Never Seen
    [Tags]    long
    Run Standard Test    unseen-artifacts
    Drive Should Be Off During    cable    at_least=99 %
    Drive Should Be Off During    ecg    at_least=99 %

The Default Model Passes Short Twitches
    [Tags]    long
    Run Standard Test    twitches
    Contractions Should Start The Drive    at_least=90 %

The Default Model Keeps A Resting Arm Still
    Run Standard Test    rest
    DAC Should Stay At    113

Models Hold On Unseen Subjects
    [Documentation]    The bounds are those of docs/reference/acceptance.md.
    [Tags]    long
    [Setup]    Skip Without Public Sets    gate-check
    [Template]    Model Should Score On Gate Check
    gru-40    99.5 %
    rnn-forearm    99.5 %
    rnn-21x40    99.4 %
    tree-4-splits    97 %

Features And Networks Are Cheaper Than Published
    [Documentation]    The paper has 3,475, 2,400 and 4,071 cycles. rnn-21x40 uses all 26 features.
    [Tags]    cycles
    [Template]    Model Function Should Take At Most
    rnn-21x40    features_step    1700 cycles
    nn-9x12    model_score    800 cycles
    rnn-9x9    model_score    1350 cycles


*** Keywords ***
Run Standard Test
    [Arguments]    ${name}    &{settings}
    Boot Firmware    gate    &{settings}
    Feed Standard Test    ${name}
    Run To End Of Recording

Model Should Score On Gate Check
    [Arguments]    ${model}    ${accuracy}
    Run Standard Test    gate-check    model=${model}
    Drive Should Follow Labels    at_least=${accuracy}

Run Model On A Mixed Signal
    [Arguments]    ${model}
    Boot Firmware    gate    model=${model}
    Feed Contractions And Artifacts    pairs=1
    Run To End Of Recording

Model Should Match Reference
    [Arguments]    ${model}
    Run Model On A Mixed Signal    ${model}
    DAC Should Match Reference

Model Function Should Take At Most
    [Arguments]    ${model}    ${function}    ${limit}
    Run Model On A Mixed Signal    ${model}
    Function Should Take At Most    ${function}    ${limit}
