chip: BD81A74
topology: buck-boost
supply: { min: 9V, nominal: 13.5V, max: 16V }
leds: { series: 8, strings: 3, vf: 3.1V, vf_tolerance: 0.1V }
parts:
  r_iset: 82k
  r_rt: 27k
  r_cs: 75m
  r_ovp_top: 330k
  r_ovp_bottom: 20k
  r_comp: 5.1k
  c_comp: 10n
  c_ss: 100n
  c_out: 40u
  l: 22u
