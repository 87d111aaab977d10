*** Settings ***
Documentation    The small model on a recording and a heart that it was not trained on.

Library          emgrig.keywords.EmgRig
Library          emgrig_tools.contaminant.keywords.Contaminant

Test Setup       Boot Firmware    contaminant

Test Tags        contaminant


*** Test Cases ***
Rest And Contraction Are Clean
    Feed Recording    bursts    to=3 s
    Run For    3 s
    UART Should Contain    emgrig contaminant: 16 units
    Contaminant Should Be    clean
    Contaminants Should Match The Reference

White Noise Is Named
    Feed Contaminated Recording    bursts    white    -20 dB    to=1 s
    Run For    0.6 s
    Contaminant Should Be    white    from=0.1 s

Mains Is Named At 50 And At 60 Hz
    FOR    ${mains}    IN    50 Hz    60 Hz
        Feed Contaminated Recording    bursts    mains    -20 dB    mains=${mains}    to=1 s
        Run For    0.6 s
        Contaminant Should Be    mains    from=0.1 s
    END

ECG Is Named, Between Beats Too
    Feed Contaminated Recording    bursts    ecg    -30 dB    to=3 s
    Run For    2.5 s
    Contaminant Should Be    ecg    from=1 s
    Contaminants Should Match The Reference

A Contaminant Far Below Rest Is No Alarm
    Feed Contaminated Recording    bursts    mains    20 dB    to=1 s
    Run For    0.6 s
    Contaminant Should Be    clean
