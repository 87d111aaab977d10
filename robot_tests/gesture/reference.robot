*** Settings ***
Documentation    Each feature, output and vote equals the Python reference, and a recorded trial is the window itself.

Library          emgrig.keywords.EmgRig
Library          emgrig_tools.gesture.keywords.Gesture

Test Tags        gesture


*** Test Cases ***
The Shipped Model Equals The Reference
    [Setup]    Boot Firmware    gesture    verbose=on
    Feed Recording    fatigue    from=0.9 s    to=1.8 s    by=conversion
    Run For    0.8 s
    Movements Should Match The Reference

All Eleven Features Equal The Reference, From Rest To Clipping
    [Setup]    Boot Firmware    gesture    model=${CURDIR}/untrained.json    verbose=on    votes=4    mains_hz=50
    Feed Recording    bursts    to=4 s
    Run To End Of Recording
    Feed Contractions And Artifacts    pairs=2
    Run To End Of Recording
    Feed Signal    sine    0.3 s    frequency=125 Hz    rms=10 V
    Run To End Of Recording
    Feed Signal    white    0.3 s    rms=3 V
    Run To End Of Recording
    Movements Should Match The Reference

An Offset At The Pin Is No Step To The Filters
    [Setup]    Boot Firmware    gesture    verbose=on
    Feed Signal    level    0.3 s    level_v=0.5 V    front_end=flat
    Run To End Of Recording
    UART Should Match    \\n1\\tReposo\\tReposo\\t0 0 0\\t

A Digit Asks For The Current Window
    [Template]    Trial Should Be Sent
    0    0 1 60
    9    9 1 60
    27x    7 1 60
    5    5 0 60    votes=1    filters=off
    5    5 1 50    model=${CURDIR}/untrained.json    verbose=on    votes=4    mains_hz=50

Nothing Else Asks For One
    [Setup]    Boot Firmware    gesture
    Send To UART    /:a\r\n
    Run For    0.25 s
    UART Should Match    ^emgrig gesture.*\\n1\\tReposo\\r\\n$


*** Keywords ***
Trial Should Be Sent
    [Arguments]    ${request}    ${header}    &{settings}
    Boot Firmware    gesture    &{settings}
    Feed Recording    fatigue    from=2 s    to=2.5 s
    Run For    0.15 s
    Send To UART    ${request}
    Run For    0.33 s
    ${run} =    Get Run
    ${counts} =    Evaluate    "".join("%03x" % (count + 512) for count in $run.watched["sample"].values[256:512])
    ${line} =    Catenate    trial 1    ${header}    ${counts}${SPACE}
    UART Should Contain    \n${line}${{"%04x" % binascii.crc_hqx($line.encode(), 0)}}\r\n3\t
    Should Be True    $run.uart.count(b"trial") == 1
