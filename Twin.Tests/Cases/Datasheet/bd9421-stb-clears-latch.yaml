name: STB low, then high, clears a latch
board: bd9421-reference
duration: 1s
steps:
  - { at: 300ms, inject: { fault: led-short, channel: 3, leds: 3 }, for: 250ms }
  - { at: 600ms, set: { en: false } }
  - { at: 650ms, set: { en: true } }
expect:
  - { event: { type: fail, asserted: false }, between: [599.9ms, 650.1ms] }
  - { state: { mode: running, channels.3.status: "on" } }
