# From about 35 C towards 210 C, 175 C is passed after 1.6 time constants; from 200 C towards 25 C, 150 C after 0.34.
name: FAIL1 follows TSD on this chip
board: { base: bd81a34-reference, thermal: { theta_ja: 27.4, tau: 10ms } }
duration: 500ms
steps:
  - { at: 200ms, set: { ambient: 200C } }
  - { at: 300ms, set: { ambient: 25C } }
expect:
  - { event: { type: fail, pin: FAIL1, asserted: true, protection: tsd }, between: [214ms, 220ms] }
  - { event: { type: fail, pin: FAIL1, asserted: false }, between: [303ms, 304ms] }
  - { state: { mode: running, fail1: false } }
