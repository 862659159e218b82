# The reference board with shorter strings, and 5000 / 62.5k = 80 mA in each.
base: bd81a74-reference
leds: { series: 6 }
parts: { r_iset: 62.5k }
