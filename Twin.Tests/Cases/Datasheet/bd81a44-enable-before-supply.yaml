# 4.0 V is passed a third of the way up the ramp, at 60 ms; soft start takes 66 ms.
name: EN and PWM may come before VCC
board: bd81a44-reference
duration: 200ms
steps:
  - { at: 0ms, set: { vcc: 0V } }
  - { at: 50ms, set: { vcc: 12V }, ramp: 30ms }
expect:
  - { state: { mode: lockout }, at: 59.9ms }
  - { event: { type: mode, mode: running }, between: [125.9ms, 126.1ms] }
