/*
 * An STM32F4 on its 16 MHz internal oscillator. Addresses and bits are from its reference manual, RM0090.
 *
 *   PA2  USART2 TX      PA5  EN      PA6  PWM (TIM3 channel 1)      PB0  FAIL1      PB1  FAIL2
 */
#include "board.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define BIT(number) (1u << (number))

#define RCC_AHB1ENR REGISTER(0x40023830)
#define RCC_APB1ENR REGISTER(0x40023840)
#define GPIOA_MODER REGISTER(0x40020000)
#define GPIOA_BSRR REGISTER(0x40020018)
#define GPIOA_AFRL REGISTER(0x40020020)
#define GPIOB_IDR REGISTER(0x40020410)
#define TIM3_CR1 REGISTER(0x40000400)
#define TIM3_EGR REGISTER(0x40000414)
#define TIM3_CCMR1 REGISTER(0x40000418)
#define TIM3_CCER REGISTER(0x40000420)
#define TIM3_PSC REGISTER(0x40000428)
#define TIM3_ARR REGISTER(0x4000042C)
#define TIM3_CCR1 REGISTER(0x40000434)
#define USART2_SR REGISTER(0x40004400)
#define USART2_DR REGISTER(0x40004404)
#define USART2_BRR REGISTER(0x40004408)
#define USART2_CR1 REGISTER(0x4000440C)
#define SYST_CSR REGISTER(0xE000E010)
#define SYST_RVR REGISTER(0xE000E014)
#define SYST_CVR REGISTER(0xE000E018)

#define RCC_GPIOAEN BIT(0)
#define RCC_GPIOBEN BIT(1)
#define RCC_TIM3EN BIT(1)
#define RCC_USART2EN BIT(17)
#define GPIO_OUTPUT(pin) (1u << (2 * (pin)))
#define GPIO_ALTERNATE(pin) (2u << (2 * (pin)))
#define GPIO_AF_TIM3(pin) (2u << (4 * (pin)))
#define GPIO_AF_USART2(pin) (7u << (4 * (pin)))
#define GPIO_SET(pin) BIT(pin)
#define GPIO_RESET(pin) BIT((pin) + 16)
#define TIM_CEN BIT(0)
#define TIM_UG BIT(0)
#define TIM_CC1E BIT(0)
#define TIM_OC1M_PWM1 (6u << 4)
#define USART_TXE BIT(7)
#define USART_TE BIT(3)
#define USART_UE BIT(13)
#define SYST_ENABLE BIT(0)
#define SYST_TICKINT BIT(1)
#define SYST_CLKSOURCE BIT(2)

enum { PIN_TX = 2, PIN_EN = 5, PIN_PWM = 6 };
enum { PIN_FAIL1 = 0, PIN_FAIL2 = 1 };

enum {
    CLOCK_HZ = 16000000,
    TICK_HZ = 1000,
    TIMER_HZ = 1000000,
    PWM_HZ = 200,
    PWM_PERIOD_COUNTS = TIMER_HZ / PWM_HZ,
    BAUD = 115200,
};

static volatile uint32_t ticks_raised;

static void init_pins(void)
{
    GPIOA_AFRL |= GPIO_AF_USART2(PIN_TX) | GPIO_AF_TIM3(PIN_PWM);
    GPIOA_MODER |= GPIO_ALTERNATE(PIN_TX) | GPIO_OUTPUT(PIN_EN) | GPIO_ALTERNATE(PIN_PWM);
}

static void init_pwm(void)
{
    TIM3_PSC = CLOCK_HZ / TIMER_HZ - 1;
    TIM3_ARR = PWM_PERIOD_COUNTS - 1;
    board_set_duty(100);
    TIM3_CCMR1 = TIM_OC1M_PWM1;
    TIM3_CCER = TIM_CC1E;
    TIM3_EGR = TIM_UG;
    TIM3_CR1 = TIM_CEN;
}

static void init_uart(void)
{
    USART2_BRR = (CLOCK_HZ + BAUD / 2) / BAUD;
    USART2_CR1 = USART_UE | USART_TE;
}

static void init_tick(void)
{
    SYST_RVR = CLOCK_HZ / TICK_HZ - 1;
    SYST_CVR = 0;
    SYST_CSR = SYST_CLKSOURCE | SYST_TICKINT | SYST_ENABLE;
}

void board_init(void)
{
    RCC_AHB1ENR |= RCC_GPIOAEN | RCC_GPIOBEN;
    RCC_APB1ENR |= RCC_TIM3EN | RCC_USART2EN;

    /* A peripheral cannot be written just after its clock is enabled. Reading back takes long enough. */
    (void)RCC_APB1ENR;

    init_pins();
    init_pwm();
    init_uart();
    init_tick();
}

void board_on_systick(void)
{
    ticks_raised++;
}

/* Ticks that passed during a slow print are dropped, not caught up, so no wait is ever shorter than it was meant to be. */
void board_wait_for_tick(void)
{
    const uint32_t ticks_before = ticks_raised;
    while (ticks_raised == ticks_before) {
        __asm__ volatile("wfi");
    }
}

void board_set_enable(bool is_high)
{
    GPIOA_BSRR = is_high ? GPIO_SET(PIN_EN) : GPIO_RESET(PIN_EN);
}

void board_set_duty(uint32_t percent)
{
    TIM3_CCR1 = PWM_PERIOD_COUNTS * percent / 100;
}

bool board_is_fail1_low(void)
{
    return (GPIOB_IDR & BIT(PIN_FAIL1)) == 0;
}

bool board_is_fail2_low(void)
{
    return (GPIOB_IDR & BIT(PIN_FAIL2)) == 0;
}

void board_print(const char *text)
{
    for (; *text != '\0'; text++) {
        while ((USART2_SR & USART_TXE) == 0) {
        }
        USART2_DR = (uint8_t)*text;
    }
}
