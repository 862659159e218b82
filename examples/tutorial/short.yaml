board: panel.yaml
duration: 400ms
steps:
  - { at: 200ms, inject: { fault: led-short, channel: 2, leds: 2 } }
expect:
  - { event: { type: fail, pin: FAIL2, asserted: true }, between: [309.2ms, 309.3ms] }
