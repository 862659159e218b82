name: Each channel's r_cl sets its own current
board: { base: bd9421-reference, parts: { r_cl: [2.5, 2.5, 2.5, 3, 3, 3] } }
duration: 400ms
expect:
  - { never: { type: latched } }
  - { state: { channels.3.current: [119.5mA, 120.5mA], channels.4.current: [99.5mA, 100.5mA] } }
