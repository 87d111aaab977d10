*** Settings ***
Documentation    Each command and its reply, byte for byte. A message starts with its type and a tag.

Library          emgrig_tools.gate.keywords.Damage
Library          emgrig_tools.gate.keywords.Records
Library          emgrig_tools.gate.keywords.Wire
Resource         contraction.resource

Test Setup       Boot Firmware    gate    n_slope=3

Test Tags        gate    link


*** Test Cases ***
Status Has The Layout Of Protocol Version 1
    Reply Should Be    01 c7    81 c7 00 01 d0 07 03 00 00 01 00 01 00 00 71 00

Status Gives The Code That Is On The Pin
    [Setup]    Start A Contraction That The Model Cannot End
    Feed Signal    sine    1 s    frequency=125 Hz    rms=1 V
    Run For    0.4 s
    Link Status Should Be    code=4095

Status Says Why The Chip Last Restarted
    Link Status Should Be    reset_cause=power-on
    Reset Chip
    Link Status Should Be    reset_cause=reset pin

Set Takes Each Value Up To Its Limit, And The Reply Shows It In Effect
    Reply Should Be    02 01 e8 03 01 10    82 01 00 01 d0 07 e8 03 01 10 00 01 00 00 71 00
    Reply Should Be    02 02 00 00 00 01    82 02 00 01 d0 07 00 00 00 01 00 01 00 00 71 00

All Ones Leaves A Field As It Is
    Result Should Be    02 01 ff 00 01 04    done
    Result Should Be    02 02 ff ff ff 08    done
    Link Status Should Be    n_slope=255    policy=hold    gain=8
    Result Should Be    02 03 ff 01 ff ff    done
    Link Status Should Be    n_slope=511    policy=hold    gain=8

A Value Out Of Range Is Refused, And Nothing Of That Command Is Taken
    [Template]    Gate Should Refuse
    02 01 e9 03 01 02    # n_slope 1001
    02 01 00 80 01 02
    02 01 07 00 02 02    # policy 2
    02 01 07 00 fe 02
    02 01 07 00 01 00    # gains
    02 01 07 00 01 03
    02 01 07 00 01 0c
    02 01 07 00 01 11
    02 01 07 00 01 20
    03 01 10 01 00    # a fifth signal
    03 01 01 00 00    # every 0
    03 01 00 00 00
    03 01 07 01 00    # 6,000 words a second
    03 01 0e 01 00

Too Few Or Too Many Arguments Are Refused
    [Template]    Gate Should Refuse
    01 01 00
    02 01 07 00 01
    02 01 07 00 01 02 00
    03 01 01 01
    03 01 01 01 00 00
    04 01
    04 01 01 00
    05 01 00

An Unknown Command Is Answered As Such
    Result Should Be    00 01    unknown command
    Result Should Be    06 02    unknown command
    Result Should Be    3f 03 00    unknown command

A Gate Without The STFT Cannot Be Calibrated
    Result Should Be    04 01 01    not available

A Write That The Flash Does Not Take Is Reported, And Changes Nothing
    Put Record In Flash    0x400000    06 00 ff ff    sequence=1
    Put Record In Flash    0x400100    07 00 ff ff    sequence=2
    Make Function    flash_write_row    return
    Result Should Be    02 01 09 00 01 02    flash failed
    Result Should Be    05 02    flash failed
    Link Status Should Be    n_slope=7    policy=off    gain=1

Each Gain Amplifies About Mid-Supply
    Feed Signal    sine    2 s    frequency=125 Hz    rms=50 mV    front_end=flat
    FOR    ${gain}    IN    2    4    8    16    1
        Set Over Link    gain=${gain}
        ${stream} =    Stream Over Link    40 ms    sample
        ${volts} =    Evaluate    $stream.signals["sample"] * 3.3 / 65536
        Should Be True    abs($volts.std() / (0.05 * ${gain}) - 1) < 0.01 and abs($volts.mean() - 1.65) < 0.002
    END

Gain Lets A Weak Contraction Drive
    Feed Recording    fatigue    from=1.6 s    to=4 s    gain=15
    Run For    0.6 s
    DAC Should Stay At    113
    Set Over Link    gain=16
    Run For    0.8 s
    DAC Should Stay Above    113    from=1.2 s

The Client Gets Through At The Slowest Clock
    [Setup]    Boot Firmware    gate    sample_hz=500    cpu_mhz=2
    Set Over Link    n_slope=7
    Link Status Should Be    n_slope=7    sample_hz=500


*** Keywords ***
Gate Should Refuse
    [Arguments]    ${message}
    Result Should Be    ${message}    bad argument
    Reply Should Be    01 02    81 02 00 01 d0 07 03 00 00 01 00 01 00 00 71 00
    Rows Should Be Erased    0x400000    0x400100
