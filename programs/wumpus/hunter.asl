// semantics: agentspeak-l
//
// A hunter who enters only cells that it knows to be safe. The theory does all the reasoning.
//
//     cd programs/wumpus
//     agentlp run hunter.asl --theory rules.sit --theory cave.sit
//     agentlp prove hunter.asl 'always not holds(dead)' --theory rules.sit --theory any_small_cave.sit

searching :- not has(gold) & at(A) & not gold(A).
way_on(Tour, B) :- at(A) & adjacent(A, B) & not toured(Tour, B) & safe(B).
worth_shooting(B) :- has(arrow) & wumpus(B) & ~pit(B).
target(B) :- at(A) & adjacent(A, B) & worth_shooting(B).
frontier :- visited(A) & adjacent(A, B) & not visited(B) & (safe(B) | worth_shooting(B)).

!hunt(1).

// What one tour learns late may open a cell that it passed early.
+!hunt(Tour) : not has(gold) & (Tour = 1 | frontier) <- +toured(Tour, c(1, 1)); !explore(Tour); !hunt(Tour + 1).
+!hunt(Tour) : has(gold) | Tour > 1 & not frontier <- climb.

// Depth first, and back to where it began.
+!explore(_) : has(gold).
+!explore(Tour) : at(A) & gold(A) <- grab.
+!explore(Tour) : searching & target(B) <- shoot(B); !explore(Tour).
+!explore(Tour) : searching & not target(_) & at(A) & way_on(Tour, B)
    <- move(B); +toured(Tour, B); !explore(Tour); move(A); !explore(Tour).
+!explore(Tour) : searching & not target(_) & not way_on(Tour, _).
