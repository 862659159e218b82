# With PWM low VOUT stays near 17 V, so the pin is at 2.07 V, then 1.55 V, then 1.39 V.
name: OVP lets go at 1.45 V, and FAIL1 follows it
board: bd81a34-reference
duration: 250ms
steps:
  - { at: 200ms, set: { pwm: { duty: 0% } } }
  - { at: 210ms, inject: { fault: part-drift, part: r_ovp_bottom, value: 50k } }
  - { at: 220ms, inject: { fault: part-drift, part: r_ovp_bottom, value: 36k } }
  - { at: 230ms, inject: { fault: part-drift, part: r_ovp_bottom, value: 32k } }
expect:
  - { event: { type: fail, pin: FAIL1, asserted: true, protection: ovp }, between: [209.9ms, 210.1ms] }
  - { state: { fail1: true, mode: running }, at: 229ms }
  - { event: { type: fail, pin: FAIL1, asserted: false }, between: [229.9ms, 230.1ms] }
