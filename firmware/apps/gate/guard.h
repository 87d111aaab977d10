/* Keeps the drive off while the input cannot be trusted. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Once a sample. True while the filters settle after start-up, and while the ADC is stuck or railed. */
bool guard_step(uint32_t result);

/* Starts the settling time again, as after a change of gain. */
void guard_settle(void);
