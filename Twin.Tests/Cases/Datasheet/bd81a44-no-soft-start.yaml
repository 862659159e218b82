name: With SS open, soft start ends at once
board: bd81a44-reference
duration: 100ms
steps:
  - { at: 0ms, inject: { fault: part-open, part: c_ss } }
expect:
  - { event: { type: mode, mode: running }, between: [0ms, 0.1ms] }
  - { state: { vout: [23.3V, 23.5V] } }
