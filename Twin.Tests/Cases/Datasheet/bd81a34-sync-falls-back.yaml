name: The internal oscillator takes over from a lost or slower SYNC
board: bd81a34-reference
duration: 300ms
steps:
  - { at: 0ms, set: { sync: 400kHz } }
  - { at: 100ms, set: { sync: 0 } }
  - { at: 200ms, set: { sync: 250kHz } }
expect:
  - { state: { fosc: 400kHz }, at: 99ms }
  - { state: { fosc: 300kHz }, at: 101ms }
  - { event: { type: warning }, between: [199.9ms, 200.1ms] }
  - { state: { fosc: 300kHz, mode: running } }
