# 330 mA from 20 uF is 16.5 V a millisecond.
name: VDISC empties VOUT in a millisecond
board: bd81a34-reference
duration: 202ms
steps:
  - { at: 200ms, set: { en: false } }
expect:
  - { state: { vout: [8.6V, 8.9V] }, at: 200.5ms }
  - { state: { vout: [0V, 0.1V] } }
