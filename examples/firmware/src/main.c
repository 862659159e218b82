/*
 * Starts a BD81A74, dims it and watches both FAIL pins. After a fault it restarts the chip once. If the fault is still
 * there, it turns the backlight off and says so on the UART.
 */
#include <stddef.h>

#include "board.h"

/*
 * How long EN stays low for a restart. The datasheet asks for 2 ms or more, and for VOUT to be discharged first:
 * 3 x 24 V x 40 uF / (4 x 76 mA) = 9.5 ms.
 */
#ifndef EN_LOW_MS
#define EN_LOW_MS 20
#endif

/*
 * How long after EN rises a fault may take to show. Soft start lasts 100 nF x 3.3 V / 5 uA = 66 ms, for which 100 ms are
 * allowed. A short is then counted for up to 130 ms, which is the datasheet's maximum with 27 kohm on RT.
 */
#ifndef START_CHECK_MS
#define START_CHECK_MS (100 + 130)
#endif

enum {
    /* The FAIL pins are unstable while EN is low, and their pull-ups hang on VREG, which EN turns on. Assumed. */
    FAIL_BLANKING_MS = 5,
    DIMMED_PERCENT = 40,
};

static void wait_ms(uint32_t ms)
{
    for (; ms > 0; ms--) {
        board_wait_for_tick();
    }
}

/* Names the FAIL pins that are low. NULL if neither is. */
static const char *read_fault(void)
{
    const bool is_fail1_low = board_is_fail1_low();
    const bool is_fail2_low = board_is_fail2_low();
    if (is_fail1_low && is_fail2_low) {
        return "FAIL1 FAIL2";
    }
    if (is_fail1_low) {
        return "FAIL1";
    }
    return is_fail2_low ? "FAIL2" : NULL;
}

/* Resets the chip and starts it. Returns the fault that shows, or NULL after a sound start. */
static const char *restart(void)
{
    /* The chip counts an LED short only while PWM is high, so the check runs at full duty. */
    board_set_enable(false);
    board_set_duty(100);
    wait_ms(EN_LOW_MS);
    board_set_enable(true);
    wait_ms(FAIL_BLANKING_MS);

    const char *fault = NULL;
    for (uint32_t ms = FAIL_BLANKING_MS; ms < START_CHECK_MS && fault == NULL; ms++) {
        board_wait_for_tick();
        fault = read_fault();
    }
    return fault;
}

static const char *run_dimmed_until_fault(void)
{
    board_set_duty(DIMMED_PERCENT);

    const char *fault = NULL;
    while (fault == NULL) {
        board_wait_for_tick();
        fault = read_fault();
    }
    return fault;
}

static void report(const char *what, const char *fault)
{
    board_print(what);
    if (fault != NULL) {
        board_print(": ");
        board_print(fault);
    }
    board_print("\r\n");
}

int main(void)
{
    board_init();

    const char *fault = restart();
    if (fault == NULL) {
        report("on", NULL);
        fault = run_dimmed_until_fault();
    }

    /* Each new fault gets one retry. */
    for (;;) {
        report("retrying", fault);
        fault = restart();
        if (fault != NULL) {
            break;
        }
        report("recovered", NULL);
        fault = run_dimmed_until_fault();
    }

    board_set_enable(false);
    report("failed", fault);
    for (;;) {
        board_wait_for_tick();
    }
}
