*** Settings ***
Documentation    The Bluetooth module's UART sets the gate and streams its signals, and never disturbs the drive.

Library          emgrig.keywords.EmgRig
Library          emgrig_tools.keywords.link.Link

Test Setup       Boot Firmware    gate

Test Tags        gate    link


*** Test Cases ***
Settings Survive A Reset
    Set Over Link    n_slope=7    policy=hold    gain=4
    Reset Chip
    Link Status Should Be    n_slope=7    policy=hold    gain=4

Restoring Brings Back The Settings Of The Build
    Set Over Link    policy=hold    gain=4
    Restore Over Link
    Reset Chip
    Link Status Should Be    policy=off    gain=1

A Power Cut During The Write Leaves The Old Settings
    Set Over Link    n_slope=7    gain=2
    Start Setting Over Link    n_slope=9    gain=8
    Run For    4 ms
    Cut Power
    Link Status Should Be    n_slope=7    gain=2    reset_cause=power-on
    Set Over Link    n_slope=9    gain=8
    Cut Power
    Link Status Should Be    n_slope=9    gain=8

Gain Lets A Weak Contraction Drive
    Feed Recording    fatigue    from=1.6 s    to=4 s    gain=15
    Run For    0.6 s
    DAC Should Stay At    113
    Set Over Link    gain=16
    Run For    0.8 s
    DAC Should Stay Above    113    from=1.2 s

Signals And Decisions Are Streamed Without Loss
    Feed Recording    fatigue    from=1.6 s    to=4 s
    Run For    0.4 s
    ${stream}=    Stream Over Link    0.5 s    filtered    decision
    Length Should Be    ${stream.signals}[filtered]    1000
    Should Be True    $stream.signals["decision"].mean() > 0.9

Garbage Does Not Move A Resting Drive Or Change A Setting
    Feed Recording    rest
    Send Garbage To UART    11520
    Run For    1.1 s
    DAC Should Stay At    113
    Sample Rate Should Be    2000 Hz
    Chip Should Not Have Been Reset
    Link Status Should Be    policy=off    gain=1

Garbage Does Not Interrupt A Contraction
    Feed Recording    fatigue    from=1.6 s    to=4 s
    Send Garbage To UART    11520
    Run For    1 s
    DAC Should Stay Above    113    from=0.3 s

The STFT Gate Is Calibrated On The Device And Remembers It
    [Setup]    Boot Firmware    gate    model=stft
    Feed Recording    fatigue    from=1.3 s    to=4.2 s
    Calibrate Over Link
    Cut Power
    Link Status Should Be    stft=calibrated
    Feed Recording    fatigue    from=6 s    to=8 s
    Run For    1.5 s
    DAC Should Stay Above    113    from=0.4 s
    Feed Signal    vibration    1 s    frequency=170 Hz    rms=100 mV
    Run For    1 s
    DAC Should Stay At    113    from=0.3 s
