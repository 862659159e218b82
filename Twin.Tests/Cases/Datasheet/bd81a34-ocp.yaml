# 0.6 V over 1.5 ohm is 0.4 A, under the coil's peak of about 0.9 A.
name: OCP discharges SS, and FAIL1 follows it
board: bd81a34-reference
duration: 400ms
steps:
  - { at: 200ms, inject: { fault: part-drift, part: r_cs, value: 1.5 }, for: 20ms }
expect:
  - { event: { type: fail, pin: FAIL1, asserted: true, protection: ocp }, between: [200ms, 205ms] }
  - { never: { type: mode }, between: [200ms, 400ms] }
  - { state: { fail1: false, brightness: [0.99, 1.01] } }
