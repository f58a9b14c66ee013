// Cleans each cell on its way, until it bumps into something.
!sweep.

+!sweep : dirty <- suck; !sweep.
+!sweep : not dirty & not bumped <- forward; !sweep.
+!sweep : not dirty & bumped.
