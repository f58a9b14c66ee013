// semantics: agentspeak-l
// Figure 2 does these chores in any order. Under priorities.pl, dinner is rescued first.

priority(rescue_dinner, 1).

!tidy.
!answer.
!rescue_dinner.

+!tidy <- sweep.
+!answer <- open_door.
+!rescue_dinner <- take_pan_off.
