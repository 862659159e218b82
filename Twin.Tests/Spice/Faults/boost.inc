* BD81A44 in boost, as boost.yaml
.param period=3.33333333u maxduty=0.9 k=3 voffset=1.56 vocp=0.2 vss=3.3 icomp=80u vlsdet=1.24 vpin=1 rcs=0.075
.param vstring=25.6 rdiv=95 vcomp=2.33
Vcc vcc 0 12
Xrcs vcc cs r_cs_open shunt
Bsense sense 0 V=v(vcc)-v(cs)
Rl cs a2 0.06
L1 a2 b 22u IC=0.2
Xm2 b 0 gate fet_low_open fet_low_short fet
Xd2 b out diode_out_open diode_out_short diode
.include common.inc
