*** Settings ***
Documentation       Run `make` first.

Library             emgrig.keywords.EmgRig

Test Setup          Start The Hand


*** Test Cases ***
Only The Flexor Closes The Hand
    Run For    6.3 s
    Select Drive Pin    PA14
    Drive Should Be On During    flexion    settling=250 ms
    Drive Should Be Off During    extension
    Drive Should Be Off During    co-contraction
    Drive Should Be Off During    rest    settling=250 ms

Only The Extensor Opens It
    Run For    6.3 s
    Select Drive Pin    PA15
    Drive Should Be On During    extension    settling=250 ms
    Drive Should Be Off During    flexion
    Drive Should Be Off During    co-contraction
    Drive Should Be Off During    rest    settling=250 ms

Only A Co-contraction Changes The Grip
    Run For    3.5 s
    Pin Should Be    PA10    0
    Run For    2.8 s
    Pin Should Be    PA10    1


*** Keywords ***
Start The Hand
    Boot Firmware    ${CURDIR}/two_site.elf    board=${CURDIR}/board.toml    strict=True
    Feed Recording    ${CURDIR}/forearm.edf    gain=1000
