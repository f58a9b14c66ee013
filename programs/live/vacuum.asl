// semantics: agentspeak-l
//
//     agentlp run programs/live/vacuum.asl --theory 'exec:python3 programs/live/vacuum.py'

+!clean : dirt <- suck; !clean.
+!clean : ~dirt & at(Room) & not last(Room) <- move(Room + 1); !clean.
+!clean : ~dirt & at(Room) & last(Room).
