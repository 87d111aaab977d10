"""Training and scoring the LSTM that names a contaminant."""
