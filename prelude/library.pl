% Predicates that every Agent Logic Program may call, unless it defines its own.
% They are written here, and not taken from Scryer, because their goals may do and know.

maplist(_, []).
maplist(G, [X|Xs]) :- call(G, X), maplist(G, Xs).

maplist(_, [], []).
maplist(G, [X|Xs], [Y|Ys]) :- call(G, X, Y), maplist(G, Xs, Ys).

foldl(_, [], V, V).
foldl(G, [X|Xs], V0, V) :- call(G, X, V0, V1), foldl(G, Xs, V1, V).

between(Low, High, Low) :- Low =< High.
between(Low, High, X)   :- Low < High, Next is Low + 1, between(Next, High, X).
