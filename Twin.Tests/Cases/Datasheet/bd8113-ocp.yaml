# 0.6 V over 1.5 ohm is 0.4 A, under the coil's peak of about 0.7 A.
name: OCP shows on no FAIL pin
board: bd8113-reference
duration: 400ms
steps:
  - { at: 200ms, inject: { fault: part-drift, part: r_cs, value: 1.5 }, for: 20ms }
expect:
  - { event: { type: detected, protection: ocp }, between: [200ms, 220ms] }
  - { never: { type: fail } }
  - { state: { brightness: [0.99, 1.01] } }
