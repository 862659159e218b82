name: VREF sets the current to VREF / 3 / r_cl and BS to two thirds of itself
board: bd9421-reference
duration: 600ms
steps:
  - { at: 300ms, set: { vref: 0.6V } }
expect:
  - { never: { type: latched } }
  - { state: { channels.1.current: [79.5mA, 80.5mA], channels.1.vpin: [0.38V, 0.42V] } }
