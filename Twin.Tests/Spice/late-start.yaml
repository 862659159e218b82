name: late-start
board:
  chip: BD81A44
  topology: buck-boost
  leds: { series: 7, strings: 4, vf: 3.2V, tempco: 0 }
  parts:
    r_iset: 100k
    r_rt: 27k
    r_cs: 75m
    r_ovp_top: 360k
    r_ovp_bottom: 20k
    r_comp: 5.1k
    c_comp: 10n
    c_ss: 47n
    c_out: 40u
    l: 22u
duration: 50ms
steps:
  - { at: 0ms, set: { vcc: 12V, en: true, pwm: { duty: 0% } } }
  - { at: 35ms, set: { pwm: { frequency: 1000Hz, duty: 5% } } }
