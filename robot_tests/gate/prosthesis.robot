*** Settings ***
Documentation    Two gates, one on each muscle, drive a model of a hand prosthesis.

Library          emgrig.keywords.EmgRig
Library          emgrig_tools.gate.keywords.Prosthesis

Test Setup       Sites Do    0.3 s    rest    rest

Test Tags        gate    prosthesis


*** Test Cases ***
The Speed Follows The Difference Of The Two Sites
    Sites Do    0.8 s    contraction 100 mV    rest
    Sites Do    0.8 s    contraction 40 mV    rest
    Sites Do    0.8 s    contraction 40 mV    contraction 100 mV
    Drive Prosthesis
    ${strong}=    Get Prosthesis Speed    0.8 s    1.1 s
    ${weak}=    Get Prosthesis Speed    1.6 s    1.9 s
    ${opposed}=    Get Prosthesis Speed    2.4 s    2.7 s
    Should Be True    -${strong} < ${opposed} < 0 < 2 * ${weak} < ${strong}
    Prosthesis Should Have Switched    0

A Co-Contraction Switches From Grip To Rotation
    Sites Do    0.3 s    contraction 150 mV    contraction 150 mV
    Sites Do    0.7 s    rest    rest
    Sites Do    0.7 s    rest    contraction 80 mV
    Drive Prosthesis
    Prosthesis Should Have Switched    1
    Prosthesis Should Have Moved    rotate    back

Artifacts At Both Sites Neither Switch Nor Move The Hand
    FOR    ${artifact}    IN    tap    lift-off    vibration    rub    cable
        Sites Do    0.5 s    ${artifact} 150 mV    ${artifact} 150 mV
        Sites Do    0.3 s    rest    rest
    END
    Drive Prosthesis
    Prosthesis Should Have Switched    0
    Prosthesis Should Have Moved    grip    nowhere

An Artifact Beside A Contraction Is No Co-Contraction
    Sites Do    0.8 s    contraction 150 mV    tap 150 mV
    Drive Prosthesis
    Prosthesis Should Have Switched    0
    Prosthesis Should Have Moved    grip    forward
