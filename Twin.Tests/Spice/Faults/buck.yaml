chip: BD81A44
topology: buck
leds: { series: 2, strings: 1, vf: 3.2V, tempco: 0 }
parts: { r_iset: 250k, r_rt: 27k, r_cs: 75m, r_ovp_top: 33.8, r_ovp_bottom: 6.2, r_comp: 5.1k, c_comp: 10n, c_ss: 100n, c_out: 20u, l: 22u }

# The netlists start after soft start, and have no peak limit.
overrides: { soft_start.peak_limit.recovery: 0 }
