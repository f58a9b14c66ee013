// Keeps the set speed, slows down for a hazard, and gives way to the driver.
overridden :- not switched_on | brake_pedal | gas_pedal | radar_fault.
hazard :- too_close | sharp_bend | slippery | cutting_in.

!drive.

+!drive : not engaged & overridden <- stand_by; !drive.
+!drive : not engaged & not overridden <- engage; !drive.
+!drive : engaged & overridden <- release; !drive.
+!drive : engaged & not overridden & (hazard | fast) <- brake; !drive.
+!drive : engaged & not overridden & not hazard & slow <- throttle; !drive.
+!drive : engaged & not overridden & not hazard & steady <- coast; !drive.
