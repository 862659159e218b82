* BD9421, as bd9421.yaml. r_cs is under the FET, and the CS pin sources 30 uA. The pin is taken at the cathode, 0.7 V over BS.
.param period=6.66666667u maxduty=0.95 k=1 voffset=1 vocp=0.4 vss=4 icomp=100u vlsdet=1000 vpin=1.3 rcs=0.1
.param vstring=38.4 rdiv=160 vcomp=1.46
Vcc vcc 0 24
Rl vcc a2 0.06
L1 a2 b 47u IC=0
Xm2 b sense gate fet_low_open fet_low_short fet
Xrcs sense 0 r_cs_open shunt
Ics 0 sense 30u
Xd2 b out diode_out_open diode_out_short diode
.include common.inc
