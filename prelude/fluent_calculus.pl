% Thielscher's fluent calculus. A state is the set of the fluents that are true.
%
% The domain gives possible(A, Z), and for each action a state update axiom state_update(Z0, A, Z).
% An axiom with several answers is a nondeterministic action.

:- use_module(library(possible_worlds)).
:- use_module(library(ordsets)).

%% holds(F, Z): True iff Z = F o Z1 for some state Z1.

holds(F, Z) :- member(F, Z).

%% update(Z0, Plus, Minus, Z): True iff Z = (Z0 - Minus) + Plus.

update(Z0, Plus, Minus, Z) :-
    sort(Minus, Ms), ord_subtract(Z0, Ms, Z1),
    sort(Plus, Ps), ord_union(Z1, Ps, Z).

world_of(Z, Z).

time_of(Z, Z).

true_in(F, Z) :- holds(F, Z).

next_world(A, Z0, Z) :- state_update(Z0, A, Z1), sort(Z1, Z).
