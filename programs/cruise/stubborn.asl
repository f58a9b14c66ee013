// cruise.asl with a bug: while there is a hazard, it does not give way to the driver.
overridden :- not switched_on | brake_pedal | gas_pedal | radar_fault.
hazard :- too_close | sharp_bend | slippery | cutting_in.

!drive.

+!drive : not engaged & overridden <- stand_by; !drive.
+!drive : not engaged & not overridden <- engage; !drive.
+!drive : engaged & overridden & not hazard <- release; !drive.
+!drive : engaged & (hazard | not overridden & fast) <- brake; !drive.
+!drive : engaged & not overridden & not hazard & slow <- throttle; !drive.
+!drive : engaged & not overridden & not hazard & steady <- coast; !drive.
