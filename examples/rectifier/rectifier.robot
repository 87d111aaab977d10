*** Settings ***
Documentation       Run `make` first.

Library             emgrig.keywords.EmgRig


*** Test Cases ***
Output Follows A Contraction Within Its Cycle Budget
    [Tags]    cycles
    Boot Firmware    ${CURDIR}/rectifier.elf    board=${CURDIR}/board.toml    strict=True
    Feed Recording    bursts    gain=1000
    Run For    3 s
    DAC Should Stay Between    0    20    to=0.9 s
    DAC Should Reach    100    from=1 s
    Sample Rate Should Be    1 kHz
    Interrupt Should Take At Most    SysTick_Handler    70 cycles
