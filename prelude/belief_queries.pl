% The belief queries of goal-directed 3APL (Definition 15), which subgoal agents share.

%% believed(F): True iff the query F holds. The right of a disjunction is asked only if its left has no answer.

believed(F) :-
    (   F == true                   -> true
    ;   nonvar(F), F = (A & B)      -> believed(A), believed(B)
    ;   nonvar(F), F = '|'(A, B)    -> ( \+ \+ believed(A) -> believed(A) ; believed(B) )
    ;   knows(F)
    ).
