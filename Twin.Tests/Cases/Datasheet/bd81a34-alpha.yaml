# 8.1e9 / 14k x 0.985, halfway between the table's 10k and 18k.
name: Alpha is interpolated
board: { base: bd81a34-reference, parts: { r_rt: 14k } }
duration: 50ms
expect:
  - { state: { fosc: [569.8kHz, 570kHz] } }
