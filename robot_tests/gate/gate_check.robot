*** Settings ***
Documentation       300 s of contractions from subjects that training never saw (BioPatRec, M. Ortiz-Catalan et al.),
...                 in turn with artifacts: synthetic ones, and recorded electrode motion (MIT-BIH Noise Stress Test).

Library             emgrig.keywords.EmgRig

Suite Setup         Skip Without Public Sets    gate-check

Test Tags           long


*** Test Cases ***
The Paper's Tree Is Right For 94 Percent Of The Time
    ${stream} =    Get Public File    gate-check/stream.edf
    ${labels} =    Get Public File    gate-check/labels.csv
    Boot Firmware    gate    model=tree
    Feed Recording    ${stream}    gain=1000    labels=${labels}
    Run To End Of Recording
    Drive Should Follow Labels    at_least=94 %
