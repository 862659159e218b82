# Only the divider drains it: 380k x 40 uF is 15 s.
name: A boost board has no discharge
board: { base: bd81a44-reference, topology: boost }
duration: 250ms
steps:
  - { at: 200ms, set: { en: false } }
expect:
  - { state: { mode: "off", vout: [23.2V, 23.45V] } }
