*** Settings ***
Documentation    The gate firmware on the sensor board, for stock `renode-test`. No Python of emgrig runs here.
...              FILES is the folder that prepare.py wrote.

Test Setup       Start The Board


*** Variables ***
${FILES}    ${EXECDIR}/build/renode


*** Test Cases ***
Firmware Greets On The UART
    [Documentation]    The clock tree and SERCOM3 come up.
    Wait For Line On Uart    emgrig gate

Drive Rests While The Arm Does
    [Documentation]    One DAC write for each sample at 2 kHz, all at the resting code.
    ${codes}=    Drive For One Second Of    rest
    Should Be True    1990 <= len($codes) <= 2001
    Should Be True    set($codes) == {113}

Drive Rises With A Contraction
    [Documentation]    A recording reaches the ADC by time.
    ${codes}=    Drive For One Second Of    contraction
    Should Be True    max($codes) > 300

Watchdog Restarts A Board Whose Timer Has Stopped
    [Documentation]    TC0 loses its generic clock, so the firmware no longer clears the watchdog.
    Wait For Line On Uart    emgrig gate    pauseEmulation=true
    Execute Command    emulation RunFor "0.1"
    Execute Command    sysbus WriteDoubleWord 0x400018EC 0
    Wait For Line On Uart    emgrig gate    pauseEmulation=true
    ${cause}=    Execute Command    chip LastReset
    Should Contain    ${cause}    Watchdog

Machine Reset Boots It Again
    [Documentation]    Renode's own reset works as a power-on that keeps the flash.
    Wait For Line On Uart    emgrig gate    pauseEmulation=true
    Execute Command    machine Reset
    Wait For Line On Uart    emgrig gate


*** Keywords ***
Start The Board
    [Documentation]    Load the board's script with the gate firmware, and listen to its UART.
    Reset Emulation
    Execute Command    $elf="${FILES}/gate.elf"
    Execute Command    include "${CURDIR}/../sensor_board.resc"
    Create Terminal Tester    sysbus.sercom3    timeout=1

Drive For One Second Of
    [Documentation]    Feed a recording, and return the codes written to DAC1.
    [Arguments]    ${recording}
    Execute Command    adc FeedByTime "${FILES}/${recording}.resd"
    Execute Command    dac LogToFile "${OUTPUT_DIR}/${recording}-dac.csv"
    Execute Command    emulation RunFor "1"
    ${log}=    Get File    ${OUTPUT_DIR}/${recording}-dac.csv
    ${codes}=    Get Regexp Matches    ${log}    ,1,(\\d+)    1
    RETURN    ${{ [int(code) for code in $codes] }}
