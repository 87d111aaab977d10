*** Settings ***
Documentation    The gate answers sound frames, drops all else, and picks up at the next zero byte.

Library          emgrig_tools.gate.keywords.Records
Library          emgrig_tools.gate.keywords.Gate
Library          emgrig_tools.gate.keywords.Wire
Resource         contraction.resource

Test Setup       Boot Firmware    gate

Test Tags        gate    link


*** Variables ***
${STATUS_7}    07 01 07 1d b6 a6 c6    # What stands between the zero bytes for status with tag 7.


*** Test Cases ***
The Frame In The Manual Is Answered
    Send Bytes    00 ${STATUS_7} 00
    Run For    10 ms
    Answered Tags Should Be    7
    Link Status Should Be    frames_refused=0

A Frame May Arrive In Pieces
    Send Bytes    00 07 01 07
    Run For    50 ms
    Send Bytes    1d b6 a6 c6 00
    Run For    10 ms
    Answered Tags Should Be    7

No Frame With One Wrong Bit Is Obeyed
    ${sent} =    Send With Each Bit Flipped    02 01 09 00 01 10
    Run For    0.12 s
    Answered Tags Should Be
    Rows Should Be Erased    0x400000    0x400100
    ${status} =    Get Link Status
    Should Be True    $status.frames_refused >= ${sent}

What Is No Sound Frame Is Counted, And The Next One Is Answered
    [Template]    Gate Should Refuse Once
    07 01 07 1d b6 a6    # Cut short.
    07 01 07 1d b6 a6 c7    # A wrong CRC.
    08 01 07 1d b6 a6 c6    # A right CRC, but the encoding points past the end.
    01 01 01 01 01    # A right CRC of no message.
    01
    ff*21
    ff*22
    01*255
    ff*1000
    55*256 ${STATUS_7}    # An 8-bit count of its length would come round to the frame's.
    55*21 ${STATUS_7}
    ${STATUS_7} 55*256

A Message May Have 16 Bytes, And No More
    Result Should Be    01 01 55*14    bad argument
    Send Message    01 02 55*15
    Run For    10 ms
    Answered Tags Should Be    1
    Link Status Should Be    frames_refused=1

A Message Without A Tag Is Not Answered
    Send Message    01
    Run For    10 ms
    Answered Tags Should Be

An Echo Of The Gate's Own Frames Is Not Answered
    Send Message    81 07 00 01 d0 07 03 00 00 01 00 01 00 00 71 00
    Send Message    40 01
    Run For    20 ms
    Answered Tags Should Be

Commands That Wait Are Not Overwritten By A Flood Behind Them
    [Documentation]    Each of the 19 writes the flash, so the receive buffer fills. They take 247 of its 255 bytes.
    FOR    ${tag}    IN RANGE    19
        Send Message    02 ${{'%02x' % ${tag}}} ${{'%02x' % ${tag}}} 00 ff ff
    END
    Send Bytes    55*2000
    Run For    0.25 s
    Answered Tags Should Be    @{{range(19)}}
    Link Status Should Be    n_slope=18

Replies That Wait Are Not Overwritten Either
    [Documentation]    The 28 commands fit the receive buffer, and their 616 bytes of replies overfill the other.
    FOR    ${tag}    IN RANGE    28
        Send Message    01 ${{'%02x' % ${tag}}}
    END
    Run For    80 ms
    Answered Tags Should Be    @{{range(28)}}

Garbage Changes No Code Of A Contraction, And No Setting
    Feed A Contraction
    Send Garbage To UART    5000
    Send Bytes    ff*600 00 01*600 00 7f*600 00*600
    Send Message    01 01    times=200
    Run For    0.9 s
    DAC Should Stay Above    113    from=0.3 s
    DAC Should Match Reference
    Chip Should Not Have Been Reset
    Rows Should Be Erased    0x400000    0x400100
    Link Status Should Be    policy=off    gain=1

Garbage Does Not Move A Resting Drive, Nor Starve The Main Loop
    [Documentation]    It goes on for longer than the watchdog would wait for that loop.
    Feed Recording    rest
    Send Garbage To UART    25400
    Run For    2.3 s
    DAC Should Stay At    113
    Sample Rate Should Be    2000 Hz
    Chip Should Not Have Been Reset
    Link Status Should Be    policy=off    gain=1


*** Keywords ***
Gate Should Refuse Once
    [Arguments]    ${bytes}
    Boot Firmware    gate
    Send Bytes    00 ${bytes} 00
    Send Message    01 09
    Run For    0.1 s
    Answered Tags Should Be    9
    Link Status Should Be    frames_refused=1
    Chip Should Not Have Been Reset
