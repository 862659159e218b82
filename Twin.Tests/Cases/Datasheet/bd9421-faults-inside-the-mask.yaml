name: Channels in error within 4 clocks of each other latch together
board: bd9421-reference
duration: 600ms
steps:
  - { at: 300ms, inject: { fault: led-short, channel: 1, leds: 3 } }
  - { at: 300.015ms, inject: { fault: led-short, channel: 2, leds: 3 } }
expect:
  - { event: { type: latched, protection: led-short, channel: 1 }, between: [518.4ms, 518.6ms] }
  - { event: { type: latched, protection: led-short, channel: 2 }, between: [518.4ms, 518.6ms] }
