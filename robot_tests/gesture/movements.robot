*** Settings ***
Documentation    The gesture firmware on the project's own recordings. They come from another muscle and
...              amplifier than the shipped model's, so only rest has a right name here.

Library          emgrig.keywords.EmgRig
Library          emgrig_tools.gesture.keywords.Gesture

Test Tags        gesture


*** Test Cases ***
A Resting Arm Is Named As Rest
    [Setup]    Boot Firmware    gesture
    Feed Recording    rest    to=0.5 s
    Run For    0.4 s
    UART Should Contain    emgrig gesture
    Movement Should Be    Reposo

A Contraction Is Named As A Movement
    [Setup]    Boot Firmware    gesture
    Feed Recording    fatigue    from=2 s    to=2.5 s
    Run For    0.4 s
    Movement Should Not Be    Reposo

The Notch Keeps 60 Hz Mains From Looking Like A Movement
    [Setup]    Boot Firmware    gesture    votes=1
    Feed Recording    rest    to=0.5 s    add=mains    frequency=60 Hz    rms=200 mV
    Run For    0.4 s
    Movement Should Be    Reposo    from=0.2 s
    Run Keyword And Expect Error    *Run for longer.    Movement Should Be    Reposo    to=2 s

Without The Filters The Same Mains Does Look Like One
    [Setup]    Boot Firmware    gesture    votes=1    filters=off
    Feed Recording    rest    to=0.5 s    add=mains    frequency=60 Hz    rms=200 mV
    Run For    0.4 s
    Movement Should Not Be    Reposo    from=0.2 s

The Vote Outweighs One Disturbed Window
    [Setup]    Boot Firmware    gesture    verbose=on
    Feed Recording    rest    to=0.6 s    add=white    at=0.28 s    lasting=60 ms    rms=200 mV
    Run For    0.55 s
    UART Should Match    \\n3\\tReposo\\t(?!Reposo)
    Movement Should Be    Reposo
