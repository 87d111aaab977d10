*** Settings ***
Documentation    The STFT gate takes its reference spectrum from the wearer, and keeps it in flash.

Library          emgrig_tools.gate.keywords.Damage
Library          emgrig_tools.gate.keywords.Records
Library          emgrig_tools.gate.keywords.Wire
Resource         contraction.resource

Test Setup       Boot Firmware    gate    model=stft

Test Tags        gate    link


*** Test Cases ***
The Gate Is Calibrated On The Device And Remembers It
    Set Over Link    n_slope=2
    Feed Recording    fatigue    from=1.3 s    to=4.2 s
    Calibrate Over Link
    Cut Power
    Link Status Should Be    stft=calibrated    n_slope=2
    Feed Recording    fatigue    from=6 s    to=8 s
    Run For    1.5 s
    DAC Should Stay Above    113    from=0.4 s
    Feed Signal    vibration    1 s    frequency=170 Hz    rms=100 mV
    Run For    1 s
    DAC Should Stay At    113    from=0.3 s

Calibration Averages 2 s Of Activity, And Only What Came After The Command
    [Documentation]    Band n lies at n times 31.25 Hz. A Hann window spreads a tone over three bands, as 1 : 2 : 1.
    Feed Signal    sine    1 s    frequency=375 Hz    rms=100 mV
    Result Should Be    04 01 01    done
    Run For    0.5 s
    Feed Signal    sine    3 s    frequency=125 Hz    rms=100 mV
    Run For    0.3 s
    Result Should Be    04 02 01    done
    Run For    1.95 s
    Link Status Should Be    stft=calibrating
    Run For    0.1 s
    Link Status Should Be    stft=calibrated
    ${content} =    Get Record Content    0x400200
    ${rate}    @{bands} =    Evaluate    struct.unpack("<17H", $content)
    Should Be Equal As Integers    ${rate}    2000
    Should Be True    2000 < sum($bands) < 4096
    Should Be True    numpy.allclose(numpy.divide($bands, sum($bands)), [0, 0, 0.25, 0.5, 0.25] + [0] * 11, atol=0.01)

Rest Does Not Count, And A Calibration Can Be Given Up
    Feed Recording    rest
    Result Should Be    04 01 01    done
    Run For    2.2 s
    Link Status Should Be    stft=calibrating
    Result Should Be    04 02 00    done
    Link Status Should Be    stft=generic
    Rows Should Be Erased    0x400200    0x400300

Silence Does Not Count Even With A Threshold Of 0
    [Setup]    Boot Firmware    gate    model=stft    threshold_mv=0
    Result Should Be    04 01 01    done
    Run For    2.2 s
    Link Status Should Be    stft=calibrating

Calibrate Takes Only 0 And 1
    Result Should Be    04 01 02    bad argument
    Link Status Should Be    stft=generic

Restoring Brings Back The Generic Spectrum
    Put Record In Flash    0x400300    d0 07 01*32
    Link Status Should Be    stft=calibrated
    Restore Over Link
    Link Status Should Be    stft=generic
    Cut Power
    Link Status Should Be    stft=generic

A Spectrum That The Flash Does Not Give Up Is Reported
    Put Record In Flash    0x400000    ff ff ff ff
    Put Record In Flash    0x400200    d0 07 01*32
    Make Function    flash_write_row    return
    Result Should Be    05 01    flash failed

A Spectrum Of Another Sample Rate Is Ignored
    Put Record In Flash    0x400200    e8 03 01*32
    Link Status Should Be    stft=generic
