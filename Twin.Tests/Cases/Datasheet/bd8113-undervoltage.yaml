# VREG is VCC less 0.2 V.
name: UVLO watches VREG, tripping at 4.0 V and letting go at 4.5 V
board: bd8113-reference
duration: 500ms
steps:
  - { at: 200ms, set: { vcc: 4.1V } }
  - { at: 250ms, set: { vcc: 4.6V } }
  - { at: 300ms, set: { vcc: 4.8V } }
  - { at: 301ms, set: { vcc: 12V } }
expect:
  - { event: { type: fail, pin: FAIL1, asserted: true, protection: uvlo }, between: [199.9ms, 200.1ms] }
  - { state: { mode: lockout }, at: 299ms }
  - { event: { type: released, protection: uvlo }, between: [299.9ms, 300.1ms] }
