name: LEDEN2 high turns channels 3 and 4 off
board: { base: bd81a44-reference, leds: { strings: 2 }, straps: { leden1: low, leden2: high } }
duration: 300ms
expect:
  - { never: { type: fail } }
  - { state: { channels.2.status: "on", channels.3.status: unused, channels.4.status: unused, brightness: [0.99, 1.01] } }
