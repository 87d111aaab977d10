"""The figures of T. Roland, Sensors 2020, 20(4), 1031, measured on silicon at 48 MHz."""

CPU_MHZ = 48

# Tables 8 and 10, for 3, 6, 9 and 12 features. A tree's time is that of its longest branch.
ACCURACY_PERCENT = {
    "nn-3x": (97.24, 97.30, 97.05, 98.95),
    "nn-6x": (97.24, 98.95, 98.89, 98.87),
    "nn-9x": (95.79, 97.28, 98.68, 99.06),
    "rnn-3x": (77.47, 96.51, 98.66, 99.22),
    "rnn-6x": (91.63, 97.06, 99.16, 98.66),
    "rnn-9x": (93.20, 98.33, 99.91, 99.67),
    "tree-": (96.96, 97.93, 98.76, 98.18),
    "logistic-": (94.34, 95.22, 95.60, 95.12),
}
MODEL_US = {
    "nn-3x": (12.16, 15.16, 17.78, 20.77),
    "nn-6x": (18.53, 24.14, 29.39, 35.28),
    "nn-9x": (24.89, 33.13, 41.75, 49.99),
    "rnn-3x": (19.65, 23.02, 26.39, 29.76),
    "rnn-6x": (38.75, 45.49, 52.23, 58.98),
    "rnn-9x": (64.22, 74.56, 84.82, 94.93),
    "tree-": (1.15, 1.30, 1.60, 1.67),
    "logistic-": (1.67, 2.12, 2.87, 3.62),
}

# Table 9.
FEATURE_US = {
    "ZCR1": 1.97, "ZCR2": 2.05, "ZCR2S": 2.05, "MCR1": 3.62, "MCR1S": 3.62, "MCR2": 3.55,
    "SSC1": 2.42, "SSC1S": 2.42, "SSC2": 2.42, "SSC2S": 2.42, "SSC3": 2.42, "SSC3S": 2.42,
    "SSC4": 2.42, "SSC5": 2.42, "SSC5S": 2.42, "WFL1": 2.57, "WFL1S": 2.57, "WFL2S": 2.57,
    "MAV1": 2.05, "MAV1S": 2.05, "MAV2": 5.42, "MAV2S": 5.42, "WAM1": 2.95, "WAM2": 3.77,
    "VAR": 2.27, "VARS": 2.12,
}  # fmt: skip

# Tables 11 and 12. Rows are the actual contraction and artifact; columns are the predicted ones.
CONFUSION = {"rnn-9x9": ((7665, 3), (12, 8328)), "tree": ((2215, 65), (80, 2414))}
