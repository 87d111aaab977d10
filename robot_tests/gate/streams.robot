*** Settings ***
Documentation    Streamed signals are the firmware's own. What the line cannot carry is lost in whole blocks.

Library          emgrig_tools.gate.keywords.Damage
Library          emgrig_tools.gate.keywords.Stages
Library          emgrig_tools.gate.keywords.Wire
Resource         contraction.resource

Test Setup       Boot And Feed

Test Tags        gate    link


*** Variables ***
${NVIC_ISER}         0xE000E100
${NVIC_ICER}         0xE000E180
${UART_INTERRUPT}    0x800


*** Test Cases ***
Two Words Of Every Sample Are Streamed Without Loss
    ${stream} =    Stream Over Link    0.5 s    filtered    decision    every=1
    Length Should Be    ${stream.numbers}    1000
    Stream Should Match Reference    ${stream}

So Are All Four Of Every Second Sample
    Feed Contractions And Artifacts    pairs=1
    ${stream} =    Stream Over Link    1.5 s
    ...    sample    filtered    envelope    code    raw_decision    decision    every=2
    Length Should Be    ${stream.numbers}    1500
    Stream Should Match Reference    ${stream}

A Stream Goes On Past 256 Blocks
    Send Message    03 01 01 01 00
    Feed Recording    bursts    to=5 s
    Run To End Of Recording
    ${lost} =    Streamed Samples Should Be The ADCs
    Should Be Equal As Integers    ${lost}    0

A Line That Stalls For 80 ms Loses Nothing Of One Signal
    Stall The Line For    80 ms
    ${lost} =    Streamed Samples Should Be The ADCs
    Should Be Equal As Integers    ${lost}    0

A Stalled Line Loses Whole Blocks, And Their Numbers Show It
    Stall The Line For    0.3 s
    ${lost} =    Streamed Samples Should Be The ADCs
    Should Be True    ${lost} > 0
    Sample Rate Should Be    2000 Hz

A New Choice Of Signals Starts A New Block
    Send Message    03 01 06 01 00
    Run For    8 ms
    Send Message    03 02 01 03 00
    Run For    0.2 s
    ${lost} =    Streamed Samples Should Be The ADCs
    Should Be Equal As Integers    ${lost}    0

No Signals Stops The Stream
    Send Message    03 01 01 01 00
    Run For    50 ms
    Send Message    03 02 00 01 00
    Run For    20 ms
    ${before} =    Get UART Text
    Run For    0.1 s
    ${after} =    Get UART Text
    Should Be Equal    ${after}    ${before}
    Answered Tags Should Be    1    2

Up To 4,200 Words A Second Are Accepted
    [Documentation]    At 10 kHz, three words of every 8th sample are 3,750, and of every 7th 4,286.
    [Setup]    Boot Firmware    gate    sample_hz=10000
    Result Should Be    03 01 07 07 00    bad argument
    Result Should Be    03 02 07 00 01    done
    ${stream} =    Stream Over Link    50 ms    sample    filtered    envelope    every=8
    Length Should Be    ${stream.numbers}    62


*** Keywords ***
Stall The Line For
    [Arguments]    ${duration}
    Send Message    03 01 01 01 00
    Run For    50 ms
    Write Register    ${NVIC_ICER}    ${UART_INTERRUPT}
    Run For    ${duration}
    Write Register    ${NVIC_ISER}    ${UART_INTERRUPT}
    Run For    0.1 s

Boot And Feed
    Boot Firmware    gate
    Feed A Contraction
