*** Settings ***
Documentation    Each filtered sample, score and vote equals the Python reference, whichever way the model is run.

Library          emgrig.keywords.EmgRig
Library          emgrig_tools.contaminant.keywords.Contaminant

Test Tags        contaminant


*** Test Cases ***
From An Offset At The Pin To Clipping
    Boot Firmware    contaminant
    Feed Signal    level    0.12 s    level_v=0.5 V
    Run To End Of Recording
    Feed Contractions And Artifacts    pairs=1
    Run For    1.4 s
    Feed Signal    sine    0.25 s    frequency=8 Hz    rms=10 V
    Run To End Of Recording
    Feed Signal    white    0.25 s    rms=3 V
    Run To End Of Recording
    Contaminants Should Match The Reference

In The Background, A Model That Has The Time Judges Every Window
    Boot Firmware    contaminant    schedule=background    rest_mv=1
    Feed Contaminated Recording    bursts    ecg    -40 dB    to=1 s
    Run For    0.7 s
    Windows Judged Should Be At Least    100 %
    Contaminants Should Match The Reference
