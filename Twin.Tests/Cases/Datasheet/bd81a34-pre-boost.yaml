# 1.0 V on the FB pin is 13 V at VOUT.
name: Pre-boost charges VOUT with PWM low, until the FB pin reaches 1 V
board: bd81a34-reference
duration: 50ms
steps:
  - { at: 0ms, set: { pwm: { duty: 0% } } }
expect:
  - { state: { vout: [12.8V, 13.4V] } }
