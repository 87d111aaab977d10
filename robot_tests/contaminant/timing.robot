*** Settings ***
Documentation    Both models at 2 kHz and 48 MHz.

Library          emgrig.keywords.EmgRig
Library          emgrig_tools.contaminant.keywords.Contaminant

Test Tags        contaminant


*** Test Cases ***
The Small Model Judges Every Window And Misses No Sample
    [Tags]    cycles
    Boot Firmware    contaminant
    Feed Contaminated Recording    bursts    ecg    -40 dB    to=1 s
    Run For    0.5 s
    Sample Rate Should Be    2000 Hz
    Interrupt Should Meet Its Deadlines    TC0_Handler
    Interrupt Should Take At Most    TC0_Handler    16000 cycles
    ADC Should Not Overrun
    Windows Judged Should Be At Least    100 %
    CPU Load Should Be At Most    60 %
    RAM Use Should Be At Most    6 kB
    Flash Use Should Be At Most    12 kB

No Input Can Miss A Sample Or Overflow The Stack
    [Documentation]    Proven from the machine code.
    Boot Firmware    contaminant
    Feed Recording    bursts
    Run For    50 ms
    Worst Case Should Be Proven
    Proven Cycles Should Be At Most    TC0_Handler    100 %
    Proven Stack Should Be At Most    75 %

The Paper's 50 Units Judge What Fits, In The Background
    Boot Firmware    contaminant    model=lstm-50
    Feed Contaminated Recording    bursts    mains    -20 dB    to=1 s    by=conversion
    Run For    0.9 s
    Contaminant Should Be    mains
    Windows Judged Should Be At Least    30 %
    ADC Should Not Overrun
    Contaminants Should Match The Reference
