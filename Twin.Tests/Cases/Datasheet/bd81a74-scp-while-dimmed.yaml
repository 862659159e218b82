name: The SCP counter runs on while PWM is low
board: bd81a74-reference
duration: 400ms
steps:
  - { at: 0ms, set: { pwm: { frequency: 200Hz, duty: 25% } } }
  - { at: 200ms, inject: { fault: led-gnd-short, channel: 1 } }
expect:
  - { event: { type: latched, protection: scp }, between: [309.2ms, 309.3ms] }
