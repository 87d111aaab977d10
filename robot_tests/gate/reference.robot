*** Settings ***
Documentation       The firmware equals its Python reference, stage by stage and code for code.

Library             emgrig_tools.gate.keywords.Stages
Library             emgrig_tools.gate.keywords.Gate
Library             emgrig_tools.gate.keywords.Recurrent
Resource            contraction.resource


*** Test Cases ***
Recorded EMG
    Boot Firmware    gate
    Feed Recording    bursts    to=10 s
    Run To End Of Recording
    DAC Should Match Reference

Contractions And Artifacts With The Tree And Policy Hold
    Boot Firmware    gate    model=tree    policy=hold
    Feed Contractions And Artifacts    pairs=5    by=conversion
    Run To End Of Recording
    Every Stage Should Match Reference

Input That Clips At Both Rails
    Boot Firmware    gate
    Feed Recording    fatigue    to=5 s    gain=20000
    Run To End Of Recording
    Every Stage Should Match Reference

A Hold That Times Out And A Railed ADC, To The Sample
    Start A Contraction    hold_ms=300
    Stick ADC    high
    Run For    20 ms
    Feed A Contraction
    Run For    0.6 s
    Feed Signal    sine    0.6 s    frequency=75 Hz    rms=150 mV
    Run To End Of Recording
    Every Stage Should Match Reference

Every Feature, From Rest To Clipping
    Boot Firmware    gate    model=rnn-21x40
    Watch Features
    Feed Contractions And Artifacts    pairs=2
    Run To End Of Recording
    Feed The Extremes
    Features Should Match Reference
    Every Stage Should Match Reference

The GRU's Output, From Rest To Clipping
    Boot Firmware    gate    model=gru-40
    Watch GRU Output
    Feed Contractions And Artifacts    pairs=2
    Run To End Of Recording
    Feed The Extremes
    GRU Output Should Match Reference
    Every Stage Should Match Reference

Each Other Filter, Rate And Gate
    [Template]    Variant Should Match Reference
    model=stft
    mains_hz=60
    preset=published    model=tree    policy=hold
    cpu_mhz=24    model=tree    sample_hz=5000    mains_hz=60    comb=fir    lowpass=df2    rectify=squared
    ...    delay_ms=0
    cpu_mhz=12    model=tree    sample_hz=1000    threshold_mv=20    smooth_ms=20    n_slope=0
    model=stft    sample_hz=5000    lowpass=fir5    gain=2    stft_percent=30
    model=tree    lowpass=float    highpass=butter-100    comb=cheby-1


*** Keywords ***
Feed The Extremes
    [Documentation]    Noise and a tone that clip, a tone near half of 2 kHz, and silence.
    Feed Signal    white    0.2 s    rms=3 V    front_end=flat
    Run To End Of Recording
    Feed Signal    sine    0.3 s    frequency=125 Hz    rms=10 V    front_end=flat
    Run To End Of Recording
    Feed Signal    sine    0.2 s    frequency=925 Hz    rms=10 V    front_end=flat
    Run To End Of Recording
    Feed Signal    level    0.3 s
    Run To End Of Recording

Variant Should Match Reference
    [Arguments]    &{settings}
    Boot Firmware    gate    &{settings}
    Feed Recording    bursts    from=1 s    to=2.5 s
    Run To End Of Recording
    Feed The Extremes
    Every Stage Should Match Reference
