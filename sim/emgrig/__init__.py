"""Run real ATSAML21 firmware against recorded EMG, with no board."""
