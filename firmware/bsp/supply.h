/* The brown-out detector, which keeps the chip from running on less than its flash's wait states need. */
#pragma once

/* Waits for a good supply, then has the chip reset when that sags. Call it first: the 4 MHz that follow a
 * reset are safe on any supply. */
void supply_start(void);
