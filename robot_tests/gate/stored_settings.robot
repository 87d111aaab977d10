*** Settings ***
Documentation    Settings lie in two rows of flash. A record's content is n_slope in two bytes, the policy and the gain.

Library          emgrig_tools.gate.keywords.Records
Library          emgrig_tools.gate.keywords.Wire
Resource         contraction.resource

Test Setup       Boot Firmware    gate    n_slope=3

Test Tags        gate    link


*** Variables ***
${FIRST_ROW}     0x400000
${SECOND_ROW}    0x400100


*** Test Cases ***
Settings Survive A Reset And A Power Cut
    Set Over Link    n_slope=7    policy=hold    gain=4
    Reset Chip
    Link Status Should Be    n_slope=7    policy=hold    gain=4
    Cut Power
    Link Status Should Be    n_slope=7    policy=hold    gain=4

A Saved Gain Is Applied At Boot
    Put Record In Flash    ${FIRST_ROW}    ff ff ff 10
    Feed Recording    fatigue    from=1.6 s    to=4 s    gain=15
    Run For    0.6 s
    DAC Should Stay Above    113    from=0.4 s

Restoring Brings Back The Settings Of The Build
    Set Over Link    n_slope=7    policy=hold    gain=4
    Restore Over Link
    Link Status Should Be    n_slope=3    policy=off    gain=1
    Record Should Be    ${SECOND_ROW}    ff ff ff ff    sequence=2

The Two Rows Are Written In Turn
    Set Over Link    n_slope=7
    Record Should Be    ${FIRST_ROW}    07 00 ff ff    sequence=1
    Rows Should Be Erased    ${SECOND_ROW}
    Set Over Link    gain=2
    Set Over Link    policy=hold
    Record Should Be    ${SECOND_ROW}    07 00 ff 02    sequence=2
    Record Should Be    ${FIRST_ROW}    07 00 01 02    sequence=3
    Rows Should Be Erased    0x400200    0x400300

Content That Is There Already Is Not Written Again
    Set Over Link    n_slope=7
    Set Over Link    n_slope=7
    Record Should Be    ${FIRST_ROW}    07 00 ff ff    sequence=1
    Rows Should Be Erased    ${SECOND_ROW}

A Reply Comes Only Once The Write Has Finished
    Send Message    02 01 07 00 01 02
    WHILE    True    limit=100
        Run For    0.25 ms
        ${sent} =    Get UART Text
        IF    chr(0) in $sent    BREAK
    END
    Cut Power
    Link Status Should Be    n_slope=7    policy=hold    gain=2

The Higher Sequence Number Counts, In Either Row
    [Template]    Newer Record Should Count
    ${FIRST_ROW}    ${SECOND_ROW}
    ${SECOND_ROW}    ${FIRST_ROW}

A Damaged Record Gives Way To The One Before
    [Documentation]    A bit of its sequence number, of its content, of the padding and of its CRC.
    FOR    ${offset}    IN    7    8    59    63
        Damaged Record Should Give Way    ${FIRST_ROW}    ${SECOND_ROW}    ${offset}
        Damaged Record Should Give Way    ${SECOND_ROW}    ${FIRST_ROW}    ${offset}
    END

A Record That Is Not Understood Is Ignored, And Can Be Replaced
    [Template]    Gate Should Ignore
    07 00 01 04    format=2
    07 00 01 04    format=0
    07 00 01 04    magic=xx
    07 00 01 04 00
    e9 03 01 04
    07 00 02 04
    07 00 01 03

Saved Settings Win Over The Build's, And A Field Of All Ones Follows It
    [Setup]    Boot Firmware    gate    policy=hold
    Put Record In Flash    ${SECOND_ROW}    07 00 ff ff
    Link Status Should Be    n_slope=7    policy=hold    gain=1
    Set Over Link    policy=off
    Cut Power
    Link Status Should Be    policy=off

A Power Cut At Any Moment Of A Write Leaves The Old Settings Or The New
    [Documentation]    The command has arrived after 1.2 ms. Erasing takes 6 ms, and writing 2.5 ms.
    FOR    ${cut}    IN    1 ms    2 ms    5 ms    7 ms    7.7 ms    8.5 ms    9.5 ms
        Cut Power During A Write    ${cut}    ${FIRST_ROW}    ${SECOND_ROW}
        Link Status Should Be    n_slope=7    policy=off    gain=2
        Cut Power During A Write    ${cut}    ${SECOND_ROW}    ${FIRST_ROW}
        Link Status Should Be    n_slope=7    policy=off    gain=2
    END
    Set Over Link    n_slope=8
    Cut Power
    Link Status Should Be    n_slope=8    policy=off    gain=2
    Cut Power During A Write    12 ms    ${FIRST_ROW}    ${SECOND_ROW}
    Link Status Should Be    n_slope=9    policy=hold    gain=8

Sampling Goes On During A Write
    Feed A Contraction
    Run For    0.3 s
    Set Over Link    policy=hold
    Sample Rate Should Be    2000 Hz    jitter=5 us
    ADC Should Not Overrun
    DAC Should Stay Above    113    from=0.3 s


*** Keywords ***
Boot With Two Records
    [Arguments]    ${newer_row}    ${older_row}
    Boot Firmware    gate    n_slope=3
    Put Record In Flash    ${older_row}    06 00 01 04    sequence=0xFFFF
    Put Record In Flash    ${newer_row}    07 00 00 02    sequence=0x10000

Newer Record Should Count
    [Arguments]    ${newer_row}    ${older_row}
    Boot With Two Records    ${newer_row}    ${older_row}
    Set Over Link    policy=hold
    Record Should Be    ${newer_row}    07 00 00 02    sequence=0x10000
    Record Should Be    ${older_row}    07 00 01 02    sequence=0x10001

Damaged Record Should Give Way
    [Arguments]    ${newer_row}    ${older_row}    ${offset}
    Boot With Two Records    ${newer_row}    ${older_row}
    Flip Bit    ${{hex(${newer_row} + ${offset})}}    1
    Link Status Should Be    n_slope=6    policy=hold    gain=4

Gate Should Ignore
    [Arguments]    ${content}    &{header}
    Boot Firmware    gate    n_slope=3
    Put Record In Flash    ${SECOND_ROW}    ${content}    &{header}
    Link Status Should Be    n_slope=3    policy=off    gain=1
    Set Over Link    n_slope=7    policy=hold    gain=4
    Link Status Should Be    n_slope=7    policy=hold    gain=4

Cut Power During A Write
    [Arguments]    ${after}    ${newer_row}    ${older_row}
    Boot With Two Records    ${newer_row}    ${older_row}
    Run For    10 ms
    Start Setting Over Link    n_slope=9    policy=hold    gain=8
    Run For    ${after}
    Cut Power
