*** Settings ***
Documentation    The shipped models on the test split of N. Cardenas-Bolano, A. Polo and C. Robles-Algarin.

Library          emgrig.keywords.EmgRig
Library          emgrig_tools.gesture.keywords.Gesture

Test Tags        gesture    accuracy


*** Test Cases ***
The Firmware Is As Accurate As The Paper
    [Setup]    Skip Without Public Sets    cardenas
    Gesture Accuracy Should Be At Least    98.44 %    subject1    subject2
