// robot.asl with a bug: it sets off before it has looked.
!start.

+!start <- forward; !sweep.

+!sweep : dirty <- suck; !sweep.
+!sweep : not dirty & not bumped <- forward; !sweep.
+!sweep : not dirty & bumped.
