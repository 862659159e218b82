name: A supply over 40 V gives a warning and no damage
board: bd81a44-reference
duration: 400ms
steps:
  - { at: 200ms, set: { vcc: 42V } }
  - { at: 250ms, set: { vcc: 12V }, ramp: 10ms }
expect:
  - { event: { type: warning }, between: [199.9ms, 200.1ms] }
  - { state: { mode: running, brightness: [0.99, 1.01] } }
