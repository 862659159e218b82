# An instrument cluster's backlight: three strings of six LEDs at 80 mA, on a car's supply.
chip: BD81A74EFV-M
topology: buck-boost
supply: { min: 9V, nominal: 13.5V, max: 16V }
ambient: { min: -40C, nominal: 25C, max: 85C }
leds: { series: 6, strings: 3, vf: 3.1V, vf_tolerance: 0.1V }
parts:
  r_iset: 62k
  r_rt: 20k
  r_cs: 68m
  r_ovp_top: 300k
  r_ovp_bottom: 22k
  r_comp: 5k1
  c_comp: 10n
  c_ss: 100n
  c_sscg: 10n
  c_vreg: 2u2
  c_in: 10u
  c_out: 40u
  l: 15u
design: { min_duty: 1% }
