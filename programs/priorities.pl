% Figure 2 with a selection rule of priorities: no desire is selected while a more urgent one is pending.
% The agent's belief priority(Goal, N) says how urgent a goal is.

:- extends(agentspeak).

select([], []).
select([], [I|J]) :- act([], [I|J]).
select(D, I)      :- member((X, J), D, E), \+ ( member((Y, _), E), outranks(Y, X) ),
                     procedure(X, P), serving(X, J, K), act(E, [[P|K]|I]).

%% outranks(X, Y): True iff the event X is more urgent than the event Y.

outranks(X, Y) :- urgency(X, M), urgency(Y, N), M > N.

urgency(+(!(G)), N) :- knows(priority(G, N)).
urgency(X, 0)       :- \+ ( X = +(!(G)), knows(priority(G, _)) ).
