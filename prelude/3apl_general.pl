% Goal-directed 3APL with no deliberation: every computation run of Definition 25.

:- extends('3apl').

may_select(_, _, _).

may_revise(_, _).

kept(_, _).
