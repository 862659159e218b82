name: With PWM low BD8113 neither boosts nor sleeps
board: bd8113-reference
duration: 300ms
steps:
  - { at: 0ms, set: { pwm: { duty: 0% } } }
expect:
  - { never: { type: mode, mode: sleeping } }
  - { never: { type: fail } }
  - { state: { mode: running, vout: [0V, 0.1V] } }
