name: Sleep ends in a new soft start, with a latched channel still off
board: bd81a74-reference
duration: 600ms
steps:
  - { at: 200ms, inject: { fault: led-open, channel: 1 }, for: 50ms }
  - { at: 300ms, set: { pwm: { duty: 0% } } }
  - { at: 450ms, set: { pwm: { duty: 100% } } }
expect:
  - { state: { mode: sleeping, vout: [0V, 0.1V] }, at: 440ms }
  - { event: { type: mode, mode: running }, between: [515.9ms, 516.1ms] }
  - { state: { fail2: true, channels.1.status: latched, channels.2.status: "on" } }
