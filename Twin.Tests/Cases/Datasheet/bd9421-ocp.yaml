# 0.4 V over 0.3 ohm is 1.33 A, under the coil's peak of about 1.9 A.
name: OCP limits pulse by pulse and lets go by itself
board: bd9421-reference
duration: 700ms
steps:
  - { at: 300ms, inject: { fault: part-drift, part: r_cs, value: 300m }, for: 50ms }
expect:
  - { event: { type: detected, protection: ocp }, between: [300ms, 320ms] }
  - { never: { type: latched } }
  - { state: { mode: running, brightness: [0.99, 1.01] } }
