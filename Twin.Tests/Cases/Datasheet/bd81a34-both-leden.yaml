name: Both LEDEN pins high leave channel 1 alone on
board: { base: bd81a34-reference, leds: { strings: 1 }, straps: { leden1: high, leden2: high } }
duration: 300ms
expect:
  - { never: { type: fail } }
  - { state: { channels.1.status: "on", channels.2.status: unused } }
