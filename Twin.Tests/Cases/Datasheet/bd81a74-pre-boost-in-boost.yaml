name: BD81A74 pre-boosts a boost board whatever its OVP pin begins at
board: { base: bd81a74-reference, topology: boost }
duration: 100ms
steps:
  - { at: 0ms, set: { pwm: { duty: 0% } } }
expect:
  - { state: { vout: [18.8V, 19.3V] } }
