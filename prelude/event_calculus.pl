% The discrete event calculus. Time is the integers from 0, and each action takes one step.
%
% The domain gives possible(E, T), and any of the predicates that are declared here. Their conditions
% may ask holds_at(F, T) of the present T. A world is at(T, True, Released).

:- use_module(library(possible_worlds)).
:- use_module(library(iso_ext)).
:- use_module(library(ordsets)).

:- dynamic(initiates/3).
:- dynamic(terminates/3).
:- dynamic(releases/3).
:- dynamic(happens/2).
:- dynamic(horizon/1).

%% holds_at(F, T): True iff the fluent F holds at the present time T.

holds_at(F, T) :-
    bb_get('$present', at(Now, Fs, _)),
    (   T = Now -> member(F, Fs)
    ;   throw(error(domain_error(the_present_time, T), holds_at/2))
    ).

% The clock stops at the horizon, so an event from then on would be lost, or repeat for ever.

world_of(Fs, at(0, Fs, [])) :-
    (   horizon(H), clause(happens(E, T), _), integer(T), T >= H
    ->  throw(error(domain_error(a_time_before_the_horizon, happens(E, T)), happens/2))
    ;   true
    ).

time_of(at(T, Fs, Rs), T) :- bb_b_put('$present', at(T, Fs, Rs)).

true_in(F, at(_, Fs, _)) :- member(F, Fs).

% The action happens at T, together with the events of the narrative and those that are triggered.

next_world(A, W0, at(T1, Fs, Rs)) :-
    W0 = at(_, Fs0, Rs0),
    time_of(W0, T),
    distinct_answers(E, ( E = A ; happens(E, T) ), Es),
    distinct_answers(F, ( member(E, Es), initiates(E, F, T) ), Initiated),
    distinct_answers(F, ( member(E, Es), terminates(E, F, T) ), Terminated),
    distinct_answers(F, ( member(E, Es), releases(E, F, T) ), Freed),
    % A fluent is released from inertia until an event initiates or terminates it.
    ord_union(Rs0, Freed, Rs1),
    findall(F, ( member(F, Rs1), \+ member(F, Initiated), \+ member(F, Terminated) ), Rs),
    % Inertia keeps what is neither terminated nor released; what is released may have either value.
    findall(F, ( member(F, Fs0), \+ member(F, Terminated), \+ member(F, Rs) ), Kept),
    some_of(Rs, Free),
    ord_union([Initiated, Kept, Free], Fs),
    % The axioms cannot tell the times from the horizon on apart, so the clock stops there and states can repeat.
    (   horizon(H), T >= H -> T1 = T ; T1 is T + 1 ).

some_of([], []).
some_of([F|Fs], [F|Gs]) :- some_of(Fs, Gs).
some_of([_|Fs], Gs)     :- some_of(Fs, Gs).
