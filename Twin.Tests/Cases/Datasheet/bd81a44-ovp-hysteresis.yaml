# With PWM low VOUT stays near 23.5 V, so the pin is at 2.14 V, then 1.97 V, then 1.91 V.
name: OVP lets go at 1.94 V, and FAIL1 stays low
board: bd81a44-reference
duration: 250ms
steps:
  - { at: 200ms, set: { pwm: { duty: 0% } } }
  - { at: 210ms, inject: { fault: part-drift, part: r_ovp_bottom, value: 36k } }
  - { at: 220ms, inject: { fault: part-drift, part: r_ovp_bottom, value: 33k } }
  - { at: 230ms, inject: { fault: part-drift, part: r_ovp_bottom, value: 31.8k } }
expect:
  - { event: { type: detected, protection: ovp }, between: [209.9ms, 210.1ms] }
  - { never: { type: released, protection: ovp }, between: [210ms, 229.9ms] }
  - { event: { type: released, protection: ovp }, between: [229.9ms, 230.1ms] }
  - { state: { fail1: true, fail2: false } }
