chip: BD9421
topology: boost
supply: 24V
leds: { series: 12, strings: 1, vf: 3.2V, tempco: 0 }
parts: { r_cl: 15, r_rt: 100k, r_cs: 100m, r_ovp_top: 150, r_ovp_bottom: 10, r_comp: 5.1k, c_comp: 10n, c_vreg: 1u, c_out: 20u, l: 47u }
