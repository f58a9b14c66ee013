// semantics: agentspeak-l
!trip.
+!trip <- +seat('1st'); .print(first); go('2nd'); go('Paris', 'not'); ?home.
+!trip <- +seat('2nd'); .print(second); go('2nd'); go('Paris', 'not'); ?home.
