# The supply falls to 8 V as the engine starts, far above the 3.5 V at which the chip locks out.
name: The cluster stays lit while the engine starts
board: ../boards/cluster.yaml
duration: 1.4s
steps:
  - { at: 0ms, set: { pwm: { frequency: 200Hz, duty: 60% } } }
  - { at: 200ms, play: { profile: crank-1 } }
expect:
  - { never: { type: detected, protection: uvlo } }
  - { never: { type: latched } }
  - { state: { mode: running, brightness: [59%, 61%] }, at: 800ms }
