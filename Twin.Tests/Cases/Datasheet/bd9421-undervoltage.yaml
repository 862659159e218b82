name: UVLO trips at 7.2 V, lets go at 7.5 V, and soft start begins again
board: bd9421-reference
duration: 600ms
steps:
  - { at: 300ms, set: { vcc: 7.3V } }
  - { at: 310ms, set: { vcc: 7.1V } }
  - { at: 350ms, set: { vcc: 7.4V } }
  - { at: 400ms, set: { vcc: 24V } }
expect:
  - { never: { type: detected, protection: uvlo }, between: [1ms, 309.9ms] }
  - { state: { mode: lockout }, at: 399ms }
  - { event: { type: mode, mode: running }, between: [483.1ms, 483.3ms] }
