/* A short-time Fourier transform with Hann windows that overlap by half, worked out a little at each sample.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "config.h"

/* The bands of a shape add up to less than this, and to half of it or more unless the signal is all but zero.
 */
#define SHAPE_TOTAL 4096u

/* True when a window has ended. `shape` then holds its amplitude spectrum, scaled by a power of two. */
bool spectrum_step(int32_t sample_q15, uint32_t shape[SPECTRUM_BANDS]);
