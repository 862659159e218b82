* BD81A44 in buck, as buck.yaml
.param period=3.33333333u maxduty=0.9 k=3 voffset=1.56 vocp=0.2 vss=3.3 icomp=80u vlsdet=1.24 vpin=1 rcs=0.075
.param vstring=6.4 rdiv=40 vcomp=2.19
Vcc vcc 0 12
Xrcs vcc cs r_cs_open shunt
Bsense sense 0 V=v(vcc)-v(cs)
Xm1 cs a gate fet_high_open fet_high_short fet
Xd1 0 a diode_freewheel_open diode_freewheel_short diode
Rl a a2 0.06
L1 a2 out 22u IC=0
.include common.inc
