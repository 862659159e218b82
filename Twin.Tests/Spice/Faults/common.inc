* The parts, the load and the controller of every fault netlist. A topology's file gives the parameters and the node `sense`.
* A part fails when its node <part>_open or <part>_short goes to 1 V.
.model sw SW(Ron=0.04 Roff=1Meg Vt=0.5 Vh=0.1)
.model bridge SW(Ron=1m Roff=1G Vt=0.5 Vh=0.1)
.model crack SW(Ron=1m Roff=10Meg Vt=-0.5 Vh=0.1)
.model schottky D(Is=1e-6 N=1.05 Rs=0.03)
.model body D(Is=1e-12 Rs=0.03 BV=60 IBV=1m)
.subckt fet d s g open short
Scrack d d2 0 open crack ON
Schannel d2 s g 0 sw
Dbody s d2 body
Sbridge d s short 0 bridge OFF
Ropen open 0 1k
Rshort short 0 1k
.ends
.subckt diode a k open short
Scrack a a2 0 open crack ON
D1 a2 k schottky
Sbridge a k short 0 bridge OFF
Ropen open 0 1k
Rshort short 0 1k
.ends
.subckt shunt a b open
Scrack a a2 0 open crack ON
R1 a2 b {rcs-1m}
Ropen open 0 1k
.ends
* One string at 20 mA. The OVP divider is most of the load, so that the LEDs' curve hardly matters.
Cout out 0 20u IC={vstring+vpin}
Rdiv out 0 {rdiv}
Bi istr 0 V=min(0.02, max(0, (v(out)-0.9*vstring)/((0.1*vstring+0.5*vpin)/0.02)))
Bload out 0 I=v(istr)
Bpin pin 0 V=max(0, v(out)-0.9*vstring-0.1*vstring/0.02*v(istr))
* error amplifier, after soft start
Bls lsdet 0 V=0.5+0.5*tanh((v(pin)-vlsdet)*500)
Bea 0 comp I=(1-v(lsdet))*max(-icomp, min(icomp, 400u*(vpin-v(pin))))
Bclamp comp 0 I=0.01*max(0, v(comp)-vss) + 0.01*min(0, v(comp))
Rpc comp pc 5100
Cpc pc 0 10n IC={vcomp}
Cpar comp 0 10p IC={vcomp}
* peak-current modulator
Vone one 0 1
Vramp ramp 0 PULSE(0 0.88605 0 {0.99*period} {0.005*period} {0.001*period} {period})
Vclk clk 0 PULSE(0 1 0 1n 1n {maxduty*period} {period})
Bstop stop 0 V=max(max(k*v(sense)+v(ramp)+voffset-v(comp), k*(v(sense)-vocp)), max(0.5-v(clk), v(lsdet)-0.5))
Astop [stop] [dstop] zero
Aclk [clk one] [dclk done] half
Adelay dclk dlate late
Aff done dlate null dstop dq null ff
Agate [dq] [gate] drive
.model zero adc_bridge(in_low=0 in_high=0 rise_delay=1p fall_delay=1p)
.model half adc_bridge(in_low=0.5 in_high=0.5 rise_delay=1p fall_delay=1p)
.model late d_buffer(rise_delay=5n fall_delay=1p)
.model ff d_dff(clk_delay=1p reset_delay=1p rise_delay=1p fall_delay=1p)
.model drive dac_bridge(out_low=0 out_high=1 t_rise=2n t_fall=2n)
* `area` is the integral of VOUT in V x ms, and `ocp` goes to 1 V for good once the sense voltage has reached OCP's level.
Garea 0 area out 0 1m
Carea area 0 1u IC=0
Bocp 0 ocp I=(v(sense)>0.99*vocp) ? 10m*(1-v(ocp)) : 0
Cocp ocp 0 1p IC=0
.options method=gear interp
.save v(out) v(area) v(ocp)
.tran 100u 4m 0 {period/100} uic
