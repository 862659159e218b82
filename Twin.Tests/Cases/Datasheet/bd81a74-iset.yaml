name: The LED current is 5000 / r_iset, and stops while r_iset is 4.7k or less
board: { base: bd81a74-reference, parts: { r_iset: 250k } }
duration: 400ms
steps:
  - { at: 200ms, inject: { fault: part-drift, part: r_iset, value: 4.7k }, for: 50ms }
expect:
  - { state: { channels.1.current: 0A }, at: 240ms }
  - { event: { type: released, protection: iset-short }, between: [249.9ms, 250.1ms] }
  - { state: { channels.1.current: [19.9mA, 20.1mA] } }
