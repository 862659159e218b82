# 0.2 V over 0.3 ohm is 0.67 A, under the coil's peak of about 1.2 A.
name: OCP ends pulses and FAIL1 stays low after it has gone
board: bd81a44-reference
duration: 400ms
steps:
  - { at: 200ms, inject: { fault: part-drift, part: r_cs, value: 300m }, for: 20ms }
expect:
  - { event: { type: fail, pin: FAIL1, asserted: true, protection: ocp }, between: [200ms, 205ms] }
  - { event: { type: released, protection: ocp }, between: [220ms, 230ms] }
  - { state: { fail1: true, fail2: false, brightness: [0.99, 1.01] } }
