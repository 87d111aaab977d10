/* The commands of the Bluetooth module's UART; docs/reference/protocol.md describes them. */
#pragma once

/* From the main loop: answers the next command, if one has arrived. */
void link_poll(void);
