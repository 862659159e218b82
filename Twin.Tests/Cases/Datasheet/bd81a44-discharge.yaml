# 76 mA from 40 uF is 1.9 V a millisecond.
name: VDISC empties VOUT once EN is low
board: bd81a44-reference
duration: 215ms
steps:
  - { at: 200ms, set: { en: false } }
expect:
  - { state: { mode: "off", vout: [13.8V, 14V] }, at: 205ms }
  - { state: { vout: [0V, 0.1V] } }
