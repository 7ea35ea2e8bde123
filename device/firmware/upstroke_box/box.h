/* The Upstroke wire protocol, version 1, in portable C99. See docs/clinic/protocol.md. */
#ifndef BOX_H
#define BOX_H

#include <stdbool.h>
#include <stdint.h>

#include "config.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Call this from the main loop. It returns false when it found nothing to do. */
bool box_poll(void);

/* Call this on every tick of the sample timer, with one count for each channel. It may interrupt
   box_poll. -32768 means that a channel has no value. */
void box_sample(const int16_t *counts);

/* A board provides the rest. */

void board_begin(void);
/* Wait for an interrupt, unless a command or a sample may have come since the last call. */
void board_idle(void);
/* The next byte from the host, or -1 if there is none. */
int board_read(void);
/* May wait for as long as the link is busy. */
void board_write(uint8_t byte);
/* The bytes of BOX_DESCRIPTION, which a board may keep outside its RAM. */
uint8_t board_description_byte(uint16_t index);
void board_start_sampling(void);
/* Once this returns, box_sample is not called again. */
void board_stop_sampling(void);

#ifdef __cplusplus
}
#endif

#endif
