# 50 ms + 12480 clocks is 133.2 ms; 4 + 32768 more make 351.68 ms.
name: Soft start counts from the first PWM high, and masks LED faults
board: bd9421-reference
duration: 400ms
steps:
  - { at: 0ms, set: { pwm: { duty: 0% } } }
  - { at: 0ms, inject: { fault: led-short, channel: 4, leds: 3 } }
  - { at: 50ms, set: { pwm: { duty: 100% } } }
expect:
  - { event: { type: mode, mode: running }, between: [133.1ms, 133.3ms] }
  - { event: { type: latched, protection: led-short, channel: 4 }, between: [351.6ms, 351.8ms] }
