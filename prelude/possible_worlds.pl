% Scherl and Levesque's knowledge on a list of worlds, for any calculus.
%
% A state is k(Actual, Worlds), or any_of(Worlds) within a lookahead.
% The calculus gives world_of/2, time_of/2, true_in/2 and next_world/3.
% The domain gives initial_world/1 and possible/2, and may give the others that are declared here.

:- use_module(library(lists)).

:- dynamic(actual_world/1).
:- dynamic(derived/2).
:- dynamic(sensed/3).
:- dynamic(exogenous_action/1).

%% initial(S): True iff S knows only that the actual world is one of the initial ones.

initial(k(W, Ws)) :-
    distinct_answers(V, ( initial_world(Fs), sort(Fs, Set), world_of(Set, V) ), Ws),
    member(W, Ws),
    \+ ( actual_world(Gs), member(G, Gs), \+ true_or_derived(G, W) ).

%% knows(F, S): True iff F is true in every world of S; for ~F, iff F is true in none.

knows(~F, k(_, Ws)) :-
    (   ground(F) -> true ; initial_world(Fs), member(F, Fs) ),
    \+ ( member(W, Ws), true_or_derived(F, W) ).
knows(F, k(_, [W|Ws])) :-
    true_or_derived(F, W),
    \+ ( member(V, Ws), \+ true_or_derived(F, V) ).
knows(F, any_of(Ws)) :- knows(F, k(_, Ws)).

%% as_known(S, K): True iff K is S without its actual world.

as_known(k(_, Ws), any_of(Ws)).

%% actually(F, S): True iff F is true in the actual world of S.

actually(F, k(W, _)) :- true_or_derived(F, W).

true_or_derived(F, W) :- true_in(F, W).
true_or_derived(F, W) :- time_of(W, T), derived(F, T).

%% poss(A, S0, S): True iff A is possible in every world of S0, and may lead to S.

poss(sense_act, k(W, Ws0), k(W, Ws)) :-
    look_alike(sense_act, W, Ws0, Ws).
poss(A, k(W, Ws), S) :-
    distinct_answers(A, possible_in(A, W), As),
    member(A, As),
    A \== sense_act,
    \+ exogenous_action(A),
    \+ ( member(V, Ws), \+ possible_in(A, V) ),
    outcome(A, k(W, Ws), S).
poss(A, any_of(Ws), any_of(Vs)) :- member(W, Ws), poss(A, k(W, Ws), k(_, Vs)).

%% exogenous(A, S0, S): True iff the actual world of S0 can do A, which the agent sees.

exogenous(A, k(W, Ws), S) :-
    exogenous_action(A),
    possible_in(A, W),
    outcome(A, k(W, Ws), S).

possible_in(A, W) :- time_of(W, T), possible(A, T).

% K(s'', Do(a, s)) iff K(s', s), Poss(a, s'), s'' = Do(a, s') and SR(a, s) = SR(a, s').

outcome(A, k(W0, Ws0), k(W, Ws)) :-
    look_alike(A, W0, Ws0, Vs),
    distinct_answers(V, ( member(V0, Vs), possible_in(A, V0), next_world(A, V0, V) ), Ws),
    next_world(A, W0, W).

%% look_alike(A, W, Ws, Vs): True iff Vs are the worlds of Ws in which A senses what it does in W.

look_alike(A, W, Ws, Vs) :-
    sensing_result(A, W, R),
    findall(V, ( member(V, Ws), sensing_result(A, V, Q), Q == R ), Vs).

sensing_result(A, W, Rs) :- distinct_answers(R, ( time_of(W, T), sensed(A, R, T) ), Rs).

distinct_answers(X, Goal, Xs) :- findall(X, Goal, All), sort(All, Xs).
