# A clock is 6.67 us.
name: A PWM pulse of 3 clocks hides a short, and one of 6 shows it
board: bd9421-reference
duration: 1.1s
steps:
  - { at: 300ms, set: { pwm: { frequency: 200Hz, duty: 0.4% } } }
  - { at: 302ms, inject: { fault: led-short, channel: 1, leds: 3 } }
  - { at: 800ms, set: { pwm: { frequency: 200Hz, duty: 0.8% } } }
expect:
  - { never: { type: latched }, between: [0ms, 1018ms] }
  - { event: { type: latched, protection: led-short, channel: 1 }, between: [1018.4ms, 1018.6ms] }
