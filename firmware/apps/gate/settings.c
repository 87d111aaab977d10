#include "settings.h"

#include "config.h"

volatile settings_t settings = {DEFAULT_N_SLOPE, DEFAULT_POLICY, DEFAULT_GAIN};
