name: "The datasheet's timing chart: LED2 open, LED3 shorted, then LED4 grounded"
board: bd81a74-reference
duration: 600ms
steps:
  - { at: 200ms, inject: { fault: led-open, channel: 2 } }
  - { at: 250ms, inject: { fault: led-short, channel: 3, leds: 2 } }
  - { at: 400ms, inject: { fault: led-gnd-short, channel: 4 } }
expect:
  - { event: { type: latched, protection: led-open, channel: 2 }, between: [201ms, 206ms] }
  - { event: { type: latched, protection: led-short, channel: 3 }, between: [359.2ms, 359.3ms] }
  - { event: { type: latched, protection: scp }, between: [509.2ms, 509.3ms] }
  - { state: { mode: latched, fail1: true, fail2: true, brightness: 0 } }
