/* Restarts the chip when its state is damaged, its clock is far off, or either context has stopped. */
#pragma once

void health_start(void);

/* Once a sample: feeds the watchdog on time, so long as the main loop comes round. */
void health_tick(void);

/* From the main loop, at least once in 2 s. */
void health_check(void);
