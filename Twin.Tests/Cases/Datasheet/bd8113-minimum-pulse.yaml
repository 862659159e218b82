name: A pulse under 25 us gives a warning
board: bd8113-reference
duration: 400ms
steps:
  - { at: 200ms, set: { pwm: { frequency: 200Hz, duty: 0.5% } } }
  - { at: 300ms, set: { pwm: { frequency: 200Hz, duty: 0.4% } } }
expect:
  - { never: { type: warning }, between: [0ms, 299ms] }
  - { event: { type: warning }, between: [299.9ms, 300.1ms] }
