name: The converter stops once every channel has latched
board: { base: bd9421-reference, leds: { strings: 2 } }
duration: 600ms
steps:
  - { at: 300ms, inject: { fault: led-open, channel: 1 } }
  - { at: 300ms, inject: { fault: led-open, channel: 2 } }
expect:
  - { event: { type: mode, mode: latched }, between: [518.4ms, 518.6ms] }
