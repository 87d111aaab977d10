/* Signals on their way from the sample handler to the UART. What the line cannot carry is dropped in blocks.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* A bit for each of sample, filtered, envelope and drive, or 0 to stop. False if the line is too slow for it.
 */
bool stream_select(uint32_t signals, uint32_t every);

/* Once a sample, when the signals are up to date. */
void stream_tick(void);

/* From the main loop. */
void stream_poll(void);
