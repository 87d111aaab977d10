*** Settings ***
Documentation    The gate with the small model watching its electrode.

Library          emgrig_tools.gate.keywords.Gate
Library          emgrig_tools.gate.keywords.Stages
Resource         contraction.resource

Test Setup       Boot Firmware    gate    contaminant=on

Test Tags        gate    contaminant


*** Test Cases ***
A Loose Electrode Holds The Drive Off Until It Is Back
    Feed Recording    fatigue    from=1.2 s    to=3.7 s    add=white    at=0.4 s    lasting=0.6 s    rms=400 mV
    Run For    1.8 s
    DAC Should Stay At    113    from=0.6 s    to=1.2 s
    DAC Should Stay Above    113    from=1.6 s
    UART Should Match    electrode: loose\\s+electrode: ok
    DAC Should Match Reference

Overwhelming Mains Holds The Drive Off
    Feed Recording    fatigue    from=1.2 s    to=3 s    add=mains    at=0.4 s    rms=700 mV
    Run For    1 s
    DAC Should Stay At    113    from=0.75 s
    UART Should Contain    electrode: mains
    DAC Should Match Reference

A Bad Electrode Idles The Drive Whatever The Model And The Policy Say
    Set Over Link    policy=hold
    Feed A Contraction
    Run For    0.4 s
    Set Over Link    n_slope=1000
    Feed Signal    white    0.4 s    rms=400 mV
    Run To End Of Recording
    DAC Should Stay Above    113    to=0.1 s
    DAC Should Stay At    113    from=0.2 s

Five Windows In A Row Find A Fault, And Twelve Without One Release It
    Feed Recording    rest    to=0.9 s    add=white    at=0.1 s    lasting=0.25 s    rms=100 mV
    Run To End Of Recording
    Feed Recording    rest    to=0.4 s    add=mains    rms=150 mV
    Run To End Of Recording
    UART Should Match    loose\\s+electrode: ok\\s+electrode: mains\\s+$
    Every Stage Should Match Reference

Mains That The Comb Can Handle Stops Nothing
    [Tags]    cycles
    Feed Recording    rest    to=1 s    add=mains    rms=40 mV
    Run For    0.5 s
    Variable Should Be    contaminant_window    2
    Variable Should Be    gate_electrode    0
    Interrupt Should Meet Its Deadlines    TC0_Handler
