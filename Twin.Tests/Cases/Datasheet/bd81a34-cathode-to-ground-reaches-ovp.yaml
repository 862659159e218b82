name: A grounded LED pin raises VOUT to OVP again and again, as in the timing chart, and SCP then latches
board: bd81a34-reference
duration: 400ms
steps:
  - { at: 200ms, inject: { fault: led-gnd-short, channel: 4 } }
expect:
  - { event: { type: detected, protection: ovp }, between: [200ms, 220ms] }
  - { event: { type: released, protection: ovp }, between: [200ms, 220ms] }
  - { event: { type: latched, protection: scp }, between: [309.2ms, 309.3ms] }
  - { state: { mode: latched, fail1: true } }
