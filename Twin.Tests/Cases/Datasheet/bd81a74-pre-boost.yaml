# 1.0 V on the OVP pin is 19 V at VOUT.
name: Pre-boost charges VOUT with PWM low, until the OVP pin reaches 1 V
board: bd81a74-reference
duration: 100ms
steps:
  - { at: 0ms, set: { pwm: { duty: 0% } } }
expect:
  - { state: { vout: [18.8V, 19.3V], brightness: 0, fail1: false, fail2: false } }
