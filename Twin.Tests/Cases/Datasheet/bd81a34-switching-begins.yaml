# 100 nF x 0.7 V / 5 uA is 14 ms.
name: Switching begins when SS reaches 0.7 V
board: { base: bd81a34-reference, parts: { c_ss: 100n } }
duration: 100ms
expect:
  - { state: { vout: [0V, 0.001V] }, at: 13.9ms }
  - { state: { vout: [0.01V, 17.5V] }, at: 16ms }
  - { state: { vout: [16.9V, 17.1V] } }
