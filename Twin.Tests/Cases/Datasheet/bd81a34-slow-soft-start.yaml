# Switching would begin at 1 uF x 0.7 V / 5 uA = 140 ms.
name: SCP is armed from the start, so too large a c_ss latches a healthy board
board: { base: bd81a34-reference, parts: { c_ss: 1u } }
duration: 200ms
expect:
  - { event: { type: latched, protection: scp }, between: [109.2ms, 109.3ms] }
  - { state: { fail1: true, fail2: false } }
