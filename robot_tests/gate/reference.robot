*** Settings ***
Documentation       The firmware equals its Python reference, code for code.

Library             emgrig.keywords.EmgRig
Library             emgrig_tools.keywords.gate.Gate


*** Test Cases ***
Recorded EMG
    Boot Firmware    gate
    Feed Recording    bursts    to=10 s
    Run To End Of Recording
    DAC Should Match Reference

Contractions And Artifacts With The Tree And Policy Hold
    Boot Firmware    gate    model=tree    policy=hold
    Feed Contractions And Artifacts    pairs=5    by=conversion
    Run To End Of Recording
    DAC Should Match Reference

Input That Clips At Both Rails
    Boot Firmware    gate
    Feed Recording    fatigue    to=5 s    gain=20000
    Run To End Of Recording
    DAC Should Match Reference
