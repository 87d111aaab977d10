*** Settings ***
Documentation    Ways to have the drive on when a test begins.

Library          emgrig.keywords.EmgRig
Library          emgrig_tools.gate.keywords.Link


*** Keywords ***
Start A Contraction
    [Documentation]    Under the policy that is the harder to release. It returns at 0.5 s of the recording.
    [Arguments]    &{settings}
    Boot Firmware    gate    policy=hold    stop_on_fault=False    &{settings}
    Feed A Contraction
    Run For    0.5 s
    DAC Should Stay Above    113    from=0.4 s

Start A Contraction That The Model Cannot End
    [Documentation]    The decision stands for 16 s, so whatever idles the drive meanwhile is not the model.
    [Arguments]    &{settings}
    Start A Contraction    &{settings}
    Set Over Link    n_slope=1000
    Feed A Contraction
    Run For    0.5 s
    DAC Should Stay Above    113

Feed A Contraction
    Feed Recording    fatigue    from=1.6 s    to=4 s

Rest Should Release The Drive
    Feed Recording    rest    to=1 s
    Run For    0.7 s
    DAC Should Stay At    113    from=0.5 s
