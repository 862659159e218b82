name: VDAC has no effect above 2 V, and r_rt is corrected by alpha
board: { base: bd8113-reference, parts: { r_rt: 200k } }
duration: 300ms
steps:
  - { at: 150ms, set: { vdac: 2.5V } }
expect:
  - { state: { channels.1.current: [49.9mA, 50.1mA], fosc: [152.9kHz, 153.1kHz] } }
