% Figure 2 under `--select jason`: events in order, and intentions in turn.
% Both lists hold their newest item first. The engine takes the first solution of each cycle.

:- extends(agentspeak).

sense(D, I) :- do(sense_act), knows(goals(E)), reverse(E, R), append(D, R, F), select(F, I).

select([], []).
select([], [I|J]) :- act_in_turn([], [I|J]).
select(D, I)      :- oldest(Y, D, E), member((X, J), [Y], _), procedure(X, P), serving(X, J, K),
                     act_in_turn(E, [[P|K]|I]).

act_in_turn(D, I) :- oldest(X, I, J), act(D, [X|J]).

%% oldest(X, Xs, Ys): True iff Ys is Xs without X; the last comes first.

oldest(X, [Y|Xs], [Y|Ys]) :- oldest(X, Xs, Ys).
oldest(X, [X|Xs], Xs).

% act/2 moves the intention whose turn it is.

member(X, [X|Xs], Xs).
