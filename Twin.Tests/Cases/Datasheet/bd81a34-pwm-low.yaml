# 32770 clocks are 109.2333 ms; 32768 would be 109.2267 ms.
name: BD81A34 sleeps after 32770 clocks of PWM low
board: bd81a34-reference
duration: 400ms
steps:
  - { at: 200ms, set: { pwm: { duty: 0% } } }
expect:
  - { event: { type: mode, mode: sleeping }, between: [309.23ms, 309.237ms] }
  - { never: { type: fail } }
