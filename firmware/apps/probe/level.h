/* The performance level. */
#pragma once

#include <stdint.h>

/* Returns once it is ready. It must differ from the present one. */
void change_level(uint8_t level);
