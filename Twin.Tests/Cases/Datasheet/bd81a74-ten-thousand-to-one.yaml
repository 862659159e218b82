name: A 1 us pulse at 100 Hz dims 10,000 to 1
board: bd81a74-reference
duration: 1s
steps:
  - { at: 200ms, set: { pwm: { frequency: 100Hz, duty: 0.01% } } }
expect:
  - { never: { type: fail } }
  - { never: { type: warning } }
  - { state: { mode: running, brightness: [0.000099, 0.000101] } }
