/* The microcontroller's pins, clock and UART, as the rest of the firmware sees them. */
#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>
#include <stdint.h>

/* Leaves EN low and PWM high. */
void board_init(void);

/* Sleeps until the next millisecond. */
void board_wait_for_tick(void);

void board_set_enable(bool is_high);
void board_set_duty(uint32_t percent);

/* The FAIL pins are open drain and active low. */
bool board_is_fail1_low(void);
bool board_is_fail2_low(void);

void board_print(const char *text);

/* For the vector table. */
void board_on_systick(void);

#endif
