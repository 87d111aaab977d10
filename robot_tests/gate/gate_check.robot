*** Settings ***
Documentation       300 s of contractions from subjects that training never saw (BioPatRec, M. Ortiz-Catalan et al.),
...                 in turn with artifacts: synthetic ones, and recorded electrode motion (MIT-BIH Noise Stress Test).

Library             emgrig.keywords.EmgRig

Suite Setup         Skip If    not $DATA    Needs the public data sets: set EMGRIG_DATA.

Test Tags           builtin


*** Variables ***
${DATA}     %{EMGRIG_DATA=}


*** Test Cases ***
The Paper's Tree Is Right For 94 Percent Of The Time
    Boot Firmware    gate    model=tree
    Feed Recording    ${DATA}/data/gate-check/stream.edf    gain=1000    labels=${DATA}/data/gate-check/labels.csv
    Run To End Of Recording
    Drive Should Follow Labels    at_least=94 %
