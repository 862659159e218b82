# `twin capture cold-crank.csv` shows the file's columns.
name: The backlight rides through a supply dip and PWM from a file
board: bd81a74-reference
duration: 800ms
steps:
  - { at: 200ms, play: { file: cold-crank.csv, vcc: Battery, pwm: PWM } }
expect:
  - { never: { type: detected, protection: uvlo } }
  - { never: { type: latched } }
  - { state: { vcc: [6.7V, 6.9V] }, at: 230ms }
  - { state: { mode: running, vcc: 13.9V } }
