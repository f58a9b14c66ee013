% The gold mine in the fluent calculus. It needs mine.pl.

:- use_module(library(fluent_calculus)).

possible(go, _).
state_update(Z0, go, Z) :-
    holds(at(agent, X), Z0), next(X, Y), update(Z0, [at(agent, Y)], [at(agent, X)], Z).

possible(grab(gold), Z) :- holds(at(agent, X), Z), holds(at(gold, X), Z).
state_update(Z0, grab(gold), Z) :-
    holds(at(gold, X), Z0), update(Z0, [has(agent, gold)], [at(gold, X)], Z).

possible(drop(gold), Z) :- holds(has(agent, gold), Z).
state_update(Z0, drop(gold), Z) :-
    holds(at(agent, X), Z0), update(Z0, [at(gold, X)], [has(agent, gold)], Z).

sensed(sense_act, glitter, Z) :- holds(at(agent, X), Z), holds(at(gold, X), Z).
