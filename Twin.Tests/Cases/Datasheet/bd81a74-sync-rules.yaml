name: SYNC outside 20 % of fosc, or dropped while switching, gives a warning
board: bd81a74-reference
duration: 300ms
steps:
  - { at: 0ms, set: { sync: 360kHz } }
  - { at: 100ms, set: { sync: 370kHz } }
  - { at: 200ms, set: { sync: 0 } }
expect:
  - { never: { type: warning }, between: [0ms, 99ms] }
  - { event: { type: warning }, between: [99.9ms, 100.1ms] }
  - { event: { type: warning }, between: [199.9ms, 200.1ms] }
