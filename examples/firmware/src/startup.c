/* The vector table of an ARMv7-M core, and what has to happen before main. */
#include <stdint.h>

#include "board.h"

/* Placed by firmware.ld. */
extern const uint32_t data_in_flash[];
extern uint32_t data_start[], data_end[], bss_start[], bss_end[], stack_top[];

int main(void);
void on_reset(void);

void on_reset(void)
{
    const uint32_t *initial_value = data_in_flash;
    for (uint32_t *word = data_start; word < data_end; word++) {
        *word = *initial_value++;
    }
    for (uint32_t *word = bss_start; word < bss_end; word++) {
        *word = 0;
    }
    main();
}

/* With nothing left to watch the FAIL pins, the backlight is safer off. */
static void on_crash(void)
{
    board_set_enable(false);
    for (;;) {
    }
}

/* The other faults are disabled after reset, and so arrive as a hard fault. No external interrupt is used. */
static const struct {
    uint32_t *stack_pointer;
    void (*reset)(void);
    void (*nmi)(void);
    void (*hard_fault)(void);
    void (*unused[11])(void);
    void (*systick)(void);
} vectors __attribute__((section(".vectors"), used)) = {
    .stack_pointer = stack_top,
    .reset = on_reset,
    .nmi = on_crash,
    .hard_fault = on_crash,
    .systick = board_on_systick,
};
