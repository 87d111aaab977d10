*** Settings ***
Documentation    The firmware on the first rest of BioPatRec's test subjects (M. Ortiz-Catalan et al.), at a fixed
...              gain. This is a spot check: tests/contaminant/test_accuracy.py scores all of their recordings.

Library          emgrig.keywords.EmgRig
Library          emgrig_tools.contaminant.keywords.Contaminant

Suite Setup      Skip Without Public Sets    biopatrec    electrode-motion
Test Template    Subject's Contaminant Should Be Named

Test Tags        contaminant    accuracy


*** Test Cases ***    SUBJECT    ADDED    SNR    NAMED
Clean    12    white    100 dB    clean
White Noise    13    white    -20 dB    white
Mains    14    mains    -20 dB    mains
Electrode Motion    12    motion    -20 dB    motion
ECG    13    ecg    -20 dB    ecg


*** Keywords ***
Subject's Contaminant Should Be Named
    [Arguments]    ${subject}    ${added}    ${snr}    ${named}
    ${recording} =    Get Public File    biopatrec/${subject}.mat
    Boot Firmware    contaminant
    Feed Contaminated Recording    ${recording}    ${added}    ${snr}
    ...    channel=0    gain=0.2    rest_from=4.25 s    rest_to=5.75 s    from=3.5 s    to=6 s
    Run For    2.3 s
    Contaminant Should Be    ${named}    from=0.75 s    at_least=90 %
