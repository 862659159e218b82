name: An output short that ends before the count resets SCP
board: bd81a44-reference
duration: 600ms
steps:
  - { at: 200ms, inject: { fault: vout-short }, for: 70ms }
  - { at: 320ms, inject: { fault: vout-short }, for: 70ms }
expect:
  - { never: { type: latched } }
  - { state: { mode: running, fail2: false, brightness: [0.99, 1.01] } }
