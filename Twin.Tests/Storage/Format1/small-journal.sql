-- A journal in format version 1, as the service wrote it, but with the last two events of unit-1 marked as not yet published.
-- Every later version must open it, so it is never to be made again or edited.
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE twin_format (version INTEGER NOT NULL);
INSERT INTO twin_format VALUES(1);
CREATE TABLE twin_partitions (
  part INTEGER PRIMARY KEY, epoch BIGINT NOT NULL, clock_ns BIGINT NOT NULL, stored_at BIGINT NOT NULL,
  head BIGINT NOT NULL, published BIGINT NOT NULL, commands BIGINT NOT NULL);
INSERT INTO twin_partitions VALUES(0,1,15119021000,1797866880302372,0,0,0);
INSERT INTO twin_partitions VALUES(1,1,14641004000,1797866880324354,0,0,0);
INSERT INTO twin_partitions VALUES(2,1,15037539000,1797866880320889,0,0,0);
INSERT INTO twin_partitions VALUES(3,1,15037538000,1797866880320888,0,0,0);
INSERT INTO twin_partitions VALUES(4,1,15037537000,1797866880320887,0,0,0);
INSERT INTO twin_partitions VALUES(5,1,15037536000,1797866880320886,0,0,0);
INSERT INTO twin_partitions VALUES(6,1,15037536000,1797866880320885,0,0,0);
INSERT INTO twin_partitions VALUES(7,1,15037534000,1797866880320884,0,0,0);
INSERT INTO twin_partitions VALUES(8,1,15037533000,1797866880320883,0,0,0);
INSERT INTO twin_partitions VALUES(9,1,15037532000,1797866880320882,0,0,0);
INSERT INTO twin_partitions VALUES(10,1,15037532000,1797866880320881,0,0,0);
INSERT INTO twin_partitions VALUES(11,1,15037530000,1797866880320880,1,1,0);
INSERT INTO twin_partitions VALUES(12,1,15037529000,1797866880320878,0,0,0);
INSERT INTO twin_partitions VALUES(13,1,15037528000,1797866880320877,0,0,0);
INSERT INTO twin_partitions VALUES(14,1,15037527000,1797866880320877,0,0,0);
INSERT INTO twin_partitions VALUES(15,1,15037526000,1797866880320876,0,0,0);
INSERT INTO twin_partitions VALUES(16,1,15037525000,1797866880320875,0,0,0);
INSERT INTO twin_partitions VALUES(17,1,15037524000,1797866880320874,0,0,0);
INSERT INTO twin_partitions VALUES(18,1,15037523000,1797866880320873,0,0,0);
INSERT INTO twin_partitions VALUES(19,1,15037522000,1797866880320872,0,0,0);
INSERT INTO twin_partitions VALUES(20,1,15037521000,1797866880320871,0,0,0);
INSERT INTO twin_partitions VALUES(21,1,15037520000,1797866880320870,0,0,0);
INSERT INTO twin_partitions VALUES(22,1,15037519000,1797866880320868,0,0,0);
INSERT INTO twin_partitions VALUES(23,1,15037518000,1797866880320867,0,0,0);
INSERT INTO twin_partitions VALUES(24,1,15037517000,1797866880320866,0,0,0);
INSERT INTO twin_partitions VALUES(25,1,15037516000,1797866880320865,0,0,0);
INSERT INTO twin_partitions VALUES(26,1,15037515000,1797866880320864,0,0,0);
INSERT INTO twin_partitions VALUES(27,1,15037514000,1797866880320863,2,2,0);
INSERT INTO twin_partitions VALUES(28,1,15037513000,1797866880320862,0,0,0);
INSERT INTO twin_partitions VALUES(29,1,15037511000,1797866880320861,0,0,0);
INSERT INTO twin_partitions VALUES(30,1,15037510000,1797866880320859,0,0,0);
INSERT INTO twin_partitions VALUES(31,1,15037509000,1797866880320858,0,0,0);
INSERT INTO twin_partitions VALUES(32,1,15037508000,1797866880320857,0,0,0);
INSERT INTO twin_partitions VALUES(33,1,15037504000,1797866880320854,0,0,0);
INSERT INTO twin_partitions VALUES(34,1,15037501000,1797866880320851,0,0,0);
INSERT INTO twin_partitions VALUES(35,1,15037500000,1797866880320850,0,0,0);
INSERT INTO twin_partitions VALUES(36,1,15037499000,1797866880320849,0,0,0);
INSERT INTO twin_partitions VALUES(37,1,15037497000,1797866880320846,0,0,0);
INSERT INTO twin_partitions VALUES(38,1,15037495000,1797866880320845,0,0,0);
INSERT INTO twin_partitions VALUES(39,1,15037494000,1797866880320843,0,0,0);
INSERT INTO twin_partitions VALUES(40,1,15037491000,1797866880320841,2,2,0);
INSERT INTO twin_partitions VALUES(41,1,14837490000,1797866880320839,0,0,0);
INSERT INTO twin_partitions VALUES(42,1,14837484000,1797866880320834,0,0,0);
INSERT INTO twin_partitions VALUES(43,1,14837476000,1797866880320825,0,0,0);
INSERT INTO twin_partitions VALUES(44,1,14837473000,1797866880320823,0,0,0);
INSERT INTO twin_partitions VALUES(45,1,14837471000,1797866880320820,9,7,3);
INSERT INTO twin_partitions VALUES(46,1,14637468000,1797866880320817,0,0,0);
INSERT INTO twin_partitions VALUES(47,1,14637465000,1797866880320815,0,0,0);
INSERT INTO twin_partitions VALUES(48,1,14637464000,1797866880320813,0,0,0);
INSERT INTO twin_partitions VALUES(49,1,14637463000,1797866880320812,0,0,0);
INSERT INTO twin_partitions VALUES(50,1,14637462000,1797866880320811,0,0,0);
INSERT INTO twin_partitions VALUES(51,1,14637461000,1797866880320810,0,0,0);
INSERT INTO twin_partitions VALUES(52,1,14637458000,1797866880320808,0,0,0);
INSERT INTO twin_partitions VALUES(53,1,14637457000,1797866880320806,0,0,0);
INSERT INTO twin_partitions VALUES(54,1,14637454000,1797866880320804,0,0,0);
INSERT INTO twin_partitions VALUES(55,1,14637453000,1797866880320803,0,0,0);
INSERT INTO twin_partitions VALUES(56,1,14637450000,1797866880320800,0,0,0);
INSERT INTO twin_partitions VALUES(57,1,14637448000,1797866880320797,0,0,0);
INSERT INTO twin_partitions VALUES(58,1,14637446000,1797866880320796,0,0,0);
INSERT INTO twin_partitions VALUES(59,1,14637444000,1797866880320794,0,0,0);
INSERT INTO twin_partitions VALUES(60,1,14637442000,1797866880320792,0,0,0);
INSERT INTO twin_partitions VALUES(61,1,14637440000,1797866880320790,0,0,0);
INSERT INTO twin_partitions VALUES(62,1,14637431000,1797866880320781,0,0,0);
INSERT INTO twin_partitions VALUES(63,1,15136687000,1797866880320037,0,0,0);
CREATE TABLE twin_boards (board BIGINT PRIMARY KEY, source TEXT NOT NULL);
INSERT INTO twin_boards VALUES(-3279404296457312546,'{"name":"bd81a74-reference","chip":"BD81A74","package":"HTSSOP-B28","topology":"buck-boost","supply":{"min":9,"nominal":12,"max":16},"ambient":{"min":25,"nominal":25,"max":25},"leds":{"series":7,"strings":4,"vf":3.2,"vf_tolerance":0.1,"tempco":-0.002},"straps":{},"parts":{"r_iset":100000,"r_rt":27000,"r_cs":0.075,"r_ovp_top":360000,"r_ovp_bottom":20000,"r_comp":5100,"c_comp":1E-08,"c_ss":1E-07,"c_sscg":1E-08,"c_vreg":2.2E-06,"c_in":1E-05,"c_out":4E-05,"l":2.2E-05},"thermal":{"tau":10},"design":{"efficiency":0.8}}');
INSERT INTO twin_boards VALUES(6506135997614437508,'{"name":"made","chip":"BD9421","topology":"boost","supply":{"min":21.6,"nominal":24,"max":26.4},"ambient":{"min":25,"nominal":25,"max":25},"leds":{"series":12,"strings":6,"vf":3.2,"vf_tolerance":0.1,"tempco":-0.002},"straps":{},"parts":{"r_cl":2.5,"r_rt":100000,"r_cs":0.1,"r_ovp_top":150000,"r_ovp_bottom":10000,"r_comp":3600,"c_comp":1.5E-06,"c_vreg":1E-06,"c_in":4.7E-05,"c_out":0.0001,"l":4.7E-05},"thermal":{"tau":5},"design":{"efficiency":0.8}}');
CREATE TABLE twin_units (
  part INTEGER NOT NULL, unit TEXT NOT NULL, board BIGINT NOT NULL, definition TEXT NOT NULL, PRIMARY KEY (part, unit));
INSERT INTO twin_units VALUES(11,'real-1',-3279404296457312546,'{"corner":1,"source":"real","labels":{},"inputs":{},"faults":[],"faults_per_hour":0,"seed":567123112995489570,"offline_after":"1.00:00:00"}');
INSERT INTO twin_units VALUES(40,'unit-2',-3279404296457312546,'{"corner":1,"variation_seed":12852593640727337949,"source":"simulated","labels":{"site":"plant-1"},"inputs":{},"faults":[],"faults_per_hour":0,"seed":12852593640727337949,"offline_after":"00:00:30"}');
INSERT INTO twin_units VALUES(45,'unit-1',-3279404296457312546,'{"corner":1,"variation_seed":12432857323669817345,"source":"simulated","labels":{"site":"plant-1"},"inputs":{},"faults":[],"faults_per_hour":0,"seed":12432857323669817345,"offline_after":"00:00:30"}');
INSERT INTO twin_units VALUES(27,'made',6506135997614437508,'{"corner":1,"source":"simulated","labels":{},"inputs":{},"faults":[],"faults_per_hour":0,"seed":8234027355088372050,"offline_after":"00:00:30"}');
CREATE TABLE twin_snapshots (
  part INTEGER NOT NULL, unit TEXT NOT NULL, standing TEXT NOT NULL, checkpoint BLOB, PRIMARY KEY (part, unit));
INSERT INTO twin_snapshots VALUES(11,'real-1','{"origin_ns":5024702000,"seq":1,"life":{"number":1,"at_ns":0,"seq":0,"inputs":{"vcc":12,"en":true,"pwm":{"frequency":200,"duty":1},"ambient":25}},"filed":-7391269703593372921,"inputs_pending":false}',CAST('{"seq":1,"board":17008678398751368157,"first_heard":"2026-12-21T15:27:54Z","last":{"time":"2026-12-21T15:27:54Z","fail1":false,"fail2":false,"vcc":12},"online":true,"baseline":{"traits":[{"count":0,"offset":0,"heard":0,"variance":0,"last":0},{"count":0,"offset":0,"heard":0,"variance":0,"last":0},{"count":0,"offset":0,"heard":0,"variance":0,"last":0},{"count":0,"offset":0,"heard":0,"variance":0,"last":0},{"count":0,"offset":0,"heard":0,"variance":0,"last":0},{"count":0,"offset":0,"heard":0,"variance":0,"last":0},{"count":0,"offset":0,"heard":0,"variance":0,"last":0},{"count":0,"offset":0,"heard":0,"variance":0,"last":0},{"count":0,"offset":0,"heard":0,"variance":0,"last":0},{"count":0,"offset":0,"heard":0,"variance":0,"last":0},{"count":0,"offset":0,"heard":0,"variance":0,"last":0}]},"diverged":[],"diagnosis":[]}' AS BLOB));
INSERT INTO twin_snapshots VALUES(40,'unit-2','{"origin_ns":5029451000,"seq":2,"life":{"number":1,"at_ns":0,"seq":0,"inputs":{"vcc":12,"en":true,"pwm":{"frequency":200,"duty":1},"ambient":25}},"filed":-1381620702410338469,"retired_ns":8704184000,"inputs_pending":false}',NULL);
INSERT INTO twin_snapshots VALUES(45,'unit-1','{"origin_ns":5012118000,"seq":9,"life":{"number":1,"at_ns":0,"seq":0,"inputs":{"vcc":12,"en":true,"pwm":{"frequency":200,"duty":1},"ambient":25}},"filed":1285240281065579718,"inputs_pending":false}',CAST('{"NowNs":7074068000,"Bench":{"Asked":{"Vcc":12,"En":true,"Pwm":{"Frequency":200,"Duty":0.001},"Ambient":25},"Conditions":{"Vcc":{"Volts":12},"En":true,"Pwm":{"Frequency":200,"Duty":0.001},"PwmSinceNs":6675009000,"AmbientCelsius":25,"Faults":[{"fault":"led-short","Channel":3,"Leds":3},{"fault":"led-short","Channel":1,"Leds":3}]},"VccCourse":[],"Ramps":[],"TimedFaults":[]},"Blocks":{"Oscillator":{"TickedNs":7070009000,"Clock":{"Millihertz":294794187,"Pwm":{"OriginNs":6675009000,"PeriodNs":5000000,"HighNs":5000},"SweepHertz":2777.777777777778,"SweepDepth":0.2},"DueNs":9223372036854775807},"Supply":{"Junction":{"FromNs":6680009000,"Celsius":29.393893302352165,"HeadingCelsius":28.02376866666197},"Watts":0.0004688711817516725,"VregVolts":4.902831794276764,"VregAtNs":7065575000,"DueNs":9223372036854775807},"Channels":[{"Tripped":64,"DueNs":9223372036854775807},{"DueNs":9223372036854775807},{"DueNs":9223372036854775807},{"DueNs":9223372036854775807}],"DcDc":{"Rail":{"AtNs":7070057704,"Volts":23.426312432695845,"CompCapVolts":1.9089129663894713,"CompVolts":1.9089129663894713,"SsVolts":3.3,"LitVolts":23.42637702159904,"SweepPhase":0.13528888888888893,"Idle":true,"CarriedUntilNs":6675009000,"Coast":{"EndNs":7075009000,"VoltsPerSecond":-1.5412050581378427,"PerSecond":0.06578948618421056,"LowestVolts":23.077670439141652}},"SoftStart":{"Phase":"Ended","VoltsPerSecond":50.00000000000001},"Window":{"DisturbedNs":7070009000,"FromNs":7070009000,"EndNs":7075009000,"VoltSeconds":0.0011409762610297793,"LitVoltSeconds":0.00011715134587880006,"LitSeconds":5E-06,"CompVoltSeconds":9.297169711503282E-05,"DrawnCoulombs":7.159392056888769E-07,"LowestVolts":23.426312432695845,"HighestVolts":23.444210908838922,"Agreed":-1},"ToldWatts":0.0004688711817516725,"DueNs":9223372036854775807},"Protections":{"Mode":"running","Control":{"Active":true,"LedsOn":true,"LatchedChannels":8},"ChannelsTripped":[64,0,0,0],"PulledUp":8,"SoftStartEnded":true,"Watches":[{"Protection":"led-short","Channel":3,"Phase":"Latched","SinceNs":1515267000,"Clause":64,"Announced":true},{"Protection":"pwm-low","Phase":"Counting","SinceNs":6675009000},{"Protection":"led-short","Channel":1,"Phase":"Counting","SinceNs":7070009000,"Clause":64,"Announced":true}],"Asserted":[{"Pin":"FAIL2","Asserted":true,"Protection":"led-short","Channel":3}],"DueNs":118230011301}},"Log":{"Seq":9,"Alike":[{"Last":{"type":"detected","Protection":"led-short","Channel":1,"Cause":"its pin is above 4.441 V"},"RecentNs":[7070009000],"InWindow":1}],"DueNs":9223372036854775807},"Rules":{"Broken":[]}}' AS BLOB));
INSERT INTO twin_snapshots VALUES(27,'made','{"origin_ns":8591818000,"seq":2,"life":{"number":1,"at_ns":0,"seq":0,"inputs":{"vcc":24,"en":true,"pwm":{"frequency":200,"duty":1},"ambient":25,"vref":0.9}},"inputs_pending":false}',CAST('{"NowNs":93341000,"Bench":{"Asked":{"Vcc":24,"En":true,"Pwm":{"Frequency":200,"Duty":1},"Ambient":25,"Vref":0.9},"Conditions":{"Vcc":{"Volts":24},"En":true,"Pwm":{"Frequency":200,"Duty":1},"AmbientCelsius":25,"DimmingVolts":0.9,"Faults":[]},"VccCourse":[],"Ramps":[],"TimedFaults":[]},"Blocks":{"Oscillator":{"TickedNs":83200000,"Clock":{"Millihertz":150000000,"Pwm":{"PeriodNs":1,"HighNs":1}},"DueNs":9223372036854775807},"Supply":{"Junction":{"FromNs":58029568,"Celsius":25.249238615203428,"HeadingCelsius":49.637348132593374},"Watts":0.01687415629218539,"VregVolts":7.5,"DueNs":9223372036854775807},"Channels":[{"DueNs":9223372036854775807},{"DueNs":9223372036854775807},{"DueNs":9223372036854775807},{"DueNs":9223372036854775807},{"DueNs":9223372036854775807},{"DueNs":9223372036854775807}],"DcDc":{"Rail":{"AtNs":58029568,"Volts":39.700079776613435,"CoilAmperes":0.5246649970011878,"CompCapVolts":1.5520150135293134,"CompVolts":1.5519001367395808,"SsVolts":2.7898830769231564,"LitVolts":39.700079776613435,"Lit":true},"SoftStart":{"Phase":"Ended","VoltsPerSecond":48.07692307692308},"Repose":{"MeanVolts":39.700110799369334,"LoopNs":3413504,"WakesNs":9223372036854775807},"ToldWatts":0.01687415629218539,"DueNs":9223372036854775807},"Protections":{"Mode":"running","Control":{"Active":true,"LedsOn":true},"ChannelsTripped":[0,0,0,0,0,0],"SoftStartEnded":true,"PwmWasHigh":true,"Watches":[],"Asserted":[],"DueNs":9223372036854775807}},"Log":{"Seq":2,"Alike":[{"Last":{"type":"mode","Mode":"starting"},"RecentNs":[0],"InWindow":1},{"Last":{"type":"mode","Mode":"running"},"RecentNs":[83200000],"InWindow":1}],"DueNs":9223372036854775807},"Rules":{"Broken":[]}}' AS BLOB));
CREATE TABLE twin_events (
  part INTEGER NOT NULL, position BIGINT NOT NULL, unit TEXT NOT NULL, seq BIGINT NOT NULL, stored_at BIGINT NOT NULL,
  body TEXT NOT NULL, PRIMARY KEY (part, position), UNIQUE (unit, seq));
INSERT INTO twin_events VALUES(40,1,'unit-2',1,1797866871298811,'{"type":"mode","unit":"unit-2","seq":1,"time":"2026-12-21T15:27:50.312799Z","t":0,"mode":"starting"}');
INSERT INTO twin_events VALUES(40,2,'unit-2',2,1797866871298811,'{"type":"mode","unit":"unit-2","seq":2,"time":"2026-12-21T15:27:50.378799Z","t":0.066,"mode":"running"}');
INSERT INTO twin_events VALUES(45,1,'unit-1',1,1797866871301543,'{"type":"mode","unit":"unit-1","seq":1,"time":"2026-12-21T15:27:50.495466Z","t":0,"mode":"starting"}');
INSERT INTO twin_events VALUES(45,2,'unit-1',2,1797866871301543,'{"type":"mode","unit":"unit-1","seq":2,"time":"2026-12-21T15:27:50.561466Z","t":0.066,"mode":"running"}');
INSERT INTO twin_events VALUES(45,3,'unit-1',3,1797866872060893,'{"type":"command","unit":"unit-1","seq":3,"time":"2026-12-21T15:27:52.010733Z","t":1.515267,"id":"first","inject":{"fault":"led-short","channel":3,"leds":3}}');
INSERT INTO twin_events VALUES(45,4,'unit-1',4,1797866872060893,'{"type":"detected","unit":"unit-1","seq":4,"time":"2026-12-21T15:27:52.010733Z","t":1.515267,"protection":"led-short","channel":3,"cause":"its pin is above 4.441 V"}');
INSERT INTO twin_events VALUES(45,5,'unit-1',5,1797866872157838,'{"type":"latched","unit":"unit-1","seq":5,"time":"2026-12-21T15:27:52.121895Z","t":1.626429301,"protection":"led-short","channel":3,"cause":"its pin stayed above 4.441 V for 32770 clocks"}');
INSERT INTO twin_events VALUES(45,6,'unit-1',6,1797866872157838,'{"type":"fail","unit":"unit-1","seq":6,"time":"2026-12-21T15:27:52.121895Z","t":1.626429301,"pin":"FAIL2","asserted":true,"protection":"led-short","channel":3}');
INSERT INTO twin_events VALUES(27,1,'made',1,1797866873888006,'{"type":"mode","unit":"made","seq":1,"time":"2026-12-21T15:27:53.875166Z","t":0,"mode":"starting"}');
INSERT INTO twin_events VALUES(27,2,'made',2,1797866873969364,'{"type":"mode","unit":"made","seq":2,"time":"2026-12-21T15:27:53.958366Z","t":0.0832,"mode":"running"}');
INSERT INTO twin_events VALUES(11,1,'real-1',1,1797866874158831,'{"type":"online","unit":"real-1","seq":1,"time":"2026-12-21T15:27:54Z","t":0}');
INSERT INTO twin_events VALUES(45,7,'unit-1',7,1797866877180856,'{"type":"command","unit":"unit-1","seq":7,"time":"2026-12-21T15:27:57.170475Z","t":6.675009,"set":{"pwm":{"duty":0.001}}}');
INSERT INTO twin_events VALUES(45,8,'unit-1',8,1797866877562458,'{"type":"command","unit":"unit-1","seq":8,"time":"2026-12-21T15:27:57.561041Z","t":7.065575,"id":"second","inject":{"fault":"led-short","channel":1,"leds":3}}');
INSERT INTO twin_events VALUES(45,9,'unit-1',9,1797866877571811,'{"type":"detected","unit":"unit-1","seq":9,"time":"2026-12-21T15:27:57.565475Z","t":7.070009,"protection":"led-short","channel":1,"cause":"its pin is above 4.441 V"}');
CREATE TABLE twin_commands (
  part INTEGER NOT NULL, position BIGINT NOT NULL, unit TEXT NOT NULL, life BIGINT NOT NULL, at_ns BIGINT NOT NULL,
  id_hash BIGINT, body TEXT NOT NULL, PRIMARY KEY (part, position));
INSERT INTO twin_commands VALUES(45,1,'unit-1',1,1515267000,4845405435882007069,'{"id":"first","inject":{"fault":"led-short","channel":3,"leds":3}}');
INSERT INTO twin_commands VALUES(45,2,'unit-1',1,6675009000,NULL,'{"set":{"pwm":{"duty":0.001}}}');
INSERT INTO twin_commands VALUES(45,3,'unit-1',1,7065575000,-4148408675093955613,'{"id":"second","inject":{"fault":"led-short","channel":1,"leds":3}}');
CREATE TABLE twin_alarms (
  id INTEGER PRIMARY KEY AUTOINCREMENT, unit TEXT NOT NULL, health TEXT NOT NULL, cause TEXT NOT NULL, raised_at BIGINT NOT NULL,
  cleared_at BIGINT, acknowledged_by TEXT, acknowledged_at BIGINT);
INSERT INTO twin_alarms VALUES(1,'unit-1','degraded','LED short on channel 3',1797866872181027,NULL,NULL,NULL);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('twin_alarms',1);
CREATE INDEX twin_commands_by_unit ON twin_commands (unit, life, at_ns);
CREATE UNIQUE INDEX twin_alarms_active ON twin_alarms (unit) WHERE cleared_at IS NULL;
COMMIT;
