name: A grounded LED pin trips OVP, and SCP latches on FAIL1
board: bd8113-reference
duration: 400ms
steps:
  - { at: 200ms, inject: { fault: led-gnd-short, channel: 2 } }
expect:
  - { event: { type: detected, protection: ovp }, between: [200ms, 220ms] }
  - { event: { type: latched, protection: scp }, between: [309.2ms, 309.3ms] }
  - { state: { mode: latched, fail1: true } }
