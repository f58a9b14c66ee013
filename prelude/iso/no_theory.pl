% ---- There is no theory ----

initial_knowledge(none).

as_known(none, none).

theory_knows(_, _) :- fail.

theory_poss(_, _, _) :- fail.

theory_happens(_, _, _) :- fail.
