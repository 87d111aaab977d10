*** Settings ***
Documentation       The output changes on decision n_slope + 1 of an unbroken opposite run, and never before.
...                 Runs are written with a count: 3c is three decisions for contraction, 21a are 21 for artifact.

Library             emgrig.keywords.EmgRig
Library             emgrig_tools.gate.keywords.Gate


*** Test Cases ***
A Run Of One Less Than N Slope Changes Nothing
    [Template]    Both Directions Should Ignore
    3    2
    20    19

A Run Of Exactly N Slope Changes Nothing
    [Template]    Both Directions Should Ignore
    3    3
    20    20

A Run Of One More Than N Slope Switches On Its Last Decision
    [Template]    Both Directions Should Switch
    0
    3
    20

An Interrupted Run Starts Again
    [Template]    Interruption Should Restart The Count
    3
    20

With N Slope 0 Every Decision Passes
    Boot With N Slope    0
    Debouncer Should Turn    1c 1a 2c 1a 1c    into=1c 1a 2c 1a 1c

The Running Firmware Debounces Its Model
    [Template]    Stream Should Be Debounced
    0
    3
    20


*** Keywords ***
Boot With N Slope
    [Arguments]    ${n}
    Boot Firmware    gate    model=tree    n_slope=${n}
    Run For    20 ms

Both Directions Should Ignore
    [Arguments]    ${n}    ${length}
    Boot With N Slope    ${n}
    Debouncer Should Turn    ${length}c 1a    into=${length}a 1a
    Debouncer Should Turn    ${n}c 1c    into=${n}a 1c
    Debouncer Should Turn    ${length}a 1c    into=${length}c 1c

Both Directions Should Switch
    [Arguments]    ${n}
    Boot With N Slope    ${n}
    Debouncer Should Turn    ${n}c 1c    into=${n}a 1c
    Debouncer Should Turn    ${n}a 1a    into=${n}c 1a

Interruption Should Restart The Count
    [Arguments]    ${n}
    Boot With N Slope    ${n}
    Debouncer Should Turn    ${n}c 1a ${n}c 1c    into=${n}a 1a ${n}a 1c
    Debouncer Should Turn    ${n}a 1c ${n}a 1a    into=${n}c 1c ${n}c 1a

Stream Should Be Debounced
    [Arguments]    ${n}
    Boot Firmware    gate    model=tree    n_slope=${n}
    Feed Contractions And Artifacts    pairs=4
    Run To End Of Recording
    Decisions Should Be Debounced    ${n}
