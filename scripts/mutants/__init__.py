"""Plants bugs in the firmware, one at a time, to see whether the Robot suites notice."""
