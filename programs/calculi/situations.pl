% The gold mine by Reiter's successor state axioms, as in Thielscher's paper. It needs mine.pl.

:- use_module(library(situation_calculus)).

possible(go, _).
possible(grab(gold), S) :- holds(at(agent, X), S), holds(at(gold, X), S).
possible(drop(gold), S) :- holds(has(agent, gold), S).

holds(at(X, Y), do(A, S)) :-
    (   X = agent, A = go, holds(at(agent, Z), S), next(Z, Y)
    ;   X = gold, A = drop(gold), holds(at(agent, Y), S)
    ;   holds(at(X, Y), S), \+ ( X = agent, A = go ; X = gold, A = grab(gold) )
    ).

holds(has(agent, gold), do(A, S)) :-
    (   A = grab(gold)
    ;   holds(has(agent, gold), S), A \= drop(gold)
    ).

sensed(sense_act, glitter, S) :- holds(at(agent, X), S), holds(at(gold, X), S).
