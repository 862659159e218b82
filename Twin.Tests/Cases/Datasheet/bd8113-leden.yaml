name: LEDEN high turns channel 2 off
board: { base: bd8113-reference, leds: { strings: 1 }, straps: { leden: high } }
duration: 300ms
expect:
  - { never: { type: fail } }
  - { state: { channels.1.status: "on", channels.2.status: unused } }
