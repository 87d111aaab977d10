*** Settings ***
Documentation    The gate against limits.toml. Its report is left in budget/, beside this run's log.

Library          emgrig.keywords.EmgRig

Test Tags        cycles


*** Test Cases ***
The Gate Keeps Its Budget
    Boot Firmware    gate    profile=full
    Feed Contractions And Artifacts    pairs=5
    Run To End Of Recording
    Budget Should Hold    limits=${CURDIR}/limits.toml    report=budget

No Input That A Search Finds Breaks The Budget
    Boot Firmware    gate
    Feed Recording    bursts
    Run For    2.5 s
    Budget Should Hold For The Slowest Input    limits=${CURDIR}/limits.toml    trials=20

The Sample Handler Starts Within 2 us
    [Tags]    latency
    Boot Firmware    gate
    Feed Contractions And Artifacts    pairs=5
    Run To End Of Recording
    Interrupt Latency Should Be At Most    TC0_Handler    2 us
