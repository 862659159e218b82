# Only the divider drains it: 352k x 20 uF is 7 s.
name: BD8113 has no discharge pin
board: bd8113-reference
duration: 250ms
steps:
  - { at: 200ms, set: { en: false } }
expect:
  - { state: { mode: "off", vout: [23.1V, 23.35V] } }
