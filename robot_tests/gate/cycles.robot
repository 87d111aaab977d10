*** Settings ***
Documentation       At 2 kHz and 48 MHz a sample may take 24,000 cycles. The other limits are the times that
...                 Roland et al. 2019 and Roland 2020 measured on silicon.

Library             emgrig.keywords.EmgRig

Test Tags           cycles


*** Test Cases ***
Every Sample Is Done Before The Next
    Run On Contractions And Artifacts
    Interrupt Should Take At Most    TC0_Handler    24000 cycles
    Interrupt Should Meet Its Deadlines    TC0_Handler

No Input Can Miss A Sample Or Overflow The Stack
    [Documentation]    Proven from the machine code, for a model of each kind.
    [Template]    Every Input Should Fit
    model=gru-40
    model=rnn-21x40
    model=tree
    model=stft

The Tree Leaves The Core Asleep For Most Of Each Period
    Run On Contractions And Artifacts    model=tree
    Interrupt Should Take At Most    TC0_Handler    5 %

Each Stage Is Cheaper Than Published
    Run On Contractions And Artifacts    model=tree    profile=full
    Function Should Take At Most    comb_step    392 cycles
    Function Should Take At Most    highpass_step    282 cycles
    Function Should Take At Most    lowpass_step    61 cycles
    Function Should Take At Most    envelope_step    126 cycles
    Function Should Take At Most    model_score    80 cycles


*** Keywords ***
Every Input Should Fit
    [Arguments]    &{settings}
    Boot Firmware    gate    &{settings}
    Feed Recording    bursts
    Run For    50 ms
    Worst Case Should Be Proven
    Proven Cycles Should Be At Most    TC0_Handler    100 %
    Proven Stack Should Be At Most    75 %

Run On Contractions And Artifacts
    [Arguments]    &{settings}
    Boot Firmware    gate    &{settings}
    Feed Contractions And Artifacts    pairs=2
    Run To End Of Recording
