// A courier that fetches a parcel. Its world is in the .sit file beside this one.

!deliver.

+!deliver <- !fetch; !at(hall); drop; .print("delivered").

// The courier does not know where the parcel is, until it has looked there or everywhere else.
+!fetch : parcel(Room) <- !at(Room); take.
+!fetch : not parcel(_) & room(Room) & not ~parcel(Room) <- !at(Room); look; !fetch.

+!at(Room) : at(Room).
+!at(Room) : not at(Room) <- go(Room).
