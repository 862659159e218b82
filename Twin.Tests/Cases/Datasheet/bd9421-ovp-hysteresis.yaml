# With PWM low VOUT stays near 39.7 V, so the pin is at 3.17 V, then 2.93 V, then 2.48 V.
name: OVP lets go at 2.8 V, short of its latch
board: bd9421-reference
duration: 2.5s
steps:
  - { at: 300ms, set: { pwm: { duty: 0% } } }
  - { at: 310ms, inject: { fault: part-drift, part: r_ovp_bottom, value: 13k } }
  - { at: 320ms, inject: { fault: part-drift, part: r_ovp_bottom, value: 12k } }
  - { at: 330ms, clear: all }
expect:
  - { event: { type: detected, protection: ovp }, between: [309.9ms, 310.1ms] }
  - { never: { type: released, protection: ovp }, between: [310ms, 329.9ms] }
  - { event: { type: released, protection: ovp }, between: [329.9ms, 330.1ms] }
  - { never: { type: latched } }
