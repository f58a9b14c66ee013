% The gold mine in the discrete event calculus. It needs mine.pl.

:- use_module(library(event_calculus)).

% No axiom names a time.
horizon(0).

possible(go, _).
possible(grab(gold), T) :- holds_at(at(agent, X), T), holds_at(at(gold, X), T).
possible(drop(gold), T) :- holds_at(has(agent, gold), T).

initiates(go, at(agent, Y), T) :- holds_at(at(agent, X), T), next(X, Y).
terminates(go, at(agent, X), T) :- holds_at(at(agent, X), T).

initiates(grab(gold), has(agent, gold), _).
terminates(grab(gold), at(gold, X), T) :- holds_at(at(gold, X), T).

initiates(drop(gold), at(gold, X), T) :- holds_at(at(agent, X), T).
terminates(drop(gold), has(agent, gold), _).

sensed(sense_act, glitter, T) :- holds_at(at(agent, X), T), holds_at(at(gold, X), T).
