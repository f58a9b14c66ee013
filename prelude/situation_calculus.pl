% Reiter's successor state axioms.
%
% The domain gives possible(A, S), and for each fluent a clause holds(F, do(A, S)) that can list its instances.
% A situation is progressed after each action, so S is always a list of the fluents that are true.

:- use_module(library(possible_worlds)).

:- discontiguous(holds/2).

%% holds(F, S): True iff the fluent F holds in the situation S.

holds(F, situation(Fs)) :- member(F, Fs).

world_of(Fs, situation(Fs)).

time_of(S, S).

true_in(F, S) :- holds(F, S).

next_world(A, S, situation(Fs)) :- distinct_answers(F, holds(F, do(A, S)), Fs).
