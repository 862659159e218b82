# VOUT begins at 12 V less 0.35 V, which is 0.613 V on the OVP pin.
name: BD81A44 does not pre-boost when its OVP pin begins above 0.57 V
board: { base: bd81a44-reference, topology: boost }
duration: 100ms
steps:
  - { at: 0ms, set: { pwm: { duty: 0% } } }
expect:
  - { state: { vout: [11.6V, 11.7V] } }
