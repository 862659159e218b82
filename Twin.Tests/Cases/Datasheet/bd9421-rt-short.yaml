name: RT shorted to ground stops the LEDs at once, and they return by themselves
board: bd9421-reference
duration: 1s
steps:
  - { at: 300ms, inject: { fault: part-short, part: r_rt }, for: 400ms }
expect:
  - { event: { type: detected, protection: rt-short }, between: [299.9ms, 300.1ms] }
  - { state: { brightness: 0 }, at: 301ms }
  - { never: { type: latched } }
  - { never: { type: mode, mode: starting }, between: [300ms, 1s] }
  - { state: { mode: running, brightness: [0.99, 1.01] } }
