# A typical chip meets this deadline, but the datasheet allows one that takes 130 ms. Try --corner min, or --samples 1000.
name: FAIL2 follows a short within 112 ms
board: bd81a74-reference
duration: 250ms
steps:
  - { at: 100ms, inject: { fault: led-short, channel: 1, leds: 3 } }
expect:
  - { event: { type: fail, pin: FAIL2, asserted: true }, between: [100ms, 212ms] }
