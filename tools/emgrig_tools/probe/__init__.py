"""The probe: firmware that times on a real board what the timing model assumes."""
