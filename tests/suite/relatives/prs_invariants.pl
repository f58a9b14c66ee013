% Theorems 1 to 4 of the PRS paper, with its multisets and its relation ≺ written out, as a check on prs.pl.
% The only successful runs are those that break off to report a finding: broken(Theorem), or held(Theorem, Why).

:- extends(prs).

select(Is0, O0) :- int(Is0, O0, Is, O), sense(Is, O).
select(Is, _)   :- unsound(Is, Why), do(broken(Why)).
select(Is0, O)  :-
    findall(Path, ( member(I, Is0), path(I, Path) ), Paths), Paths \== [],
    int(Is0, O, Is1, _), stable(Is1, Is),
    member([E-Next|Above], Paths), \+ ( member(J, Is), path(J, [Other-_|_]), alike(E, Other) ),
    theorem(E, N),
    ( reason(E, Next, Why) -> do(held(N, Why)) ; pruned(Above, Why) -> do(held(N, Why)) ; do(broken(N)) ).

finished(_) :- fail.

%% path(P, Path): True iff Path is a prefix of a member of T(P), innermost first.
% Each program in it comes with what its inner program could become in one step.

path(P, Path) :- path(P, [], Path).

path(try(G, _), Above, Path)          :- path(G, Above, Path).
path(graph(_, _, Ns, _), Above, Path) :- member(on(_, P), Ns), path(P, Above, Path).
path(waiting(F), Above, [waiting(F)-[]|Above]).
path(preserve(X, P, F), Above, Path)  :- P \= post(_), below(preserve(X, P, F), P, P, Above, Path).
path(suspended(R, Q), Above, Path)    :- Q = preserve(_, P, _), ( below(suspended(R, Q), R, P, Above, Path) ; path(R, Above, Path) ).

below(E, Moving, P, Above, Path) :-
    findall(Q, ( Q = Moving ; step(Moving, _, Q) ), Next), ( Path = [E-Next|Above] ; path(P, [E-Next|Above], Path) ).

alike(waiting(F), waiting(F)).
alike(preserve(X, _, F), preserve(X, _, F)).
alike(suspended(_, preserve(_, _, F)), suspended(_, preserve(_, _, F))).

theorem(waiting(_), 2).
theorem(preserve(_, _, _), 3).
theorem(suspended(_, _), 4).

reason(waiting(F), _, satisfied)                       :- knows(F).
reason(preserve(_, _, F), _, violated)                 :- \+ knows(F).
reason(preserve(_, _, _), Next, ended)                 :- halts(Next, nil).
reason(preserve(_, _, _), Next, blocked)               :- halts(Next, _).
reason(suspended(_, preserve(_, _, F)), Next, resumed) :- halts(Next, nil), knows(F).
reason(suspended(_, _), Next, blocked)                 :- halts(Next, P), P \== nil.

pruned(Above, pruned) :-
    member(E-Next, Above),
    (   E = preserve(passive, _, F), \+ knows(F)
    ;   E = preserve(active, _, F), \+ knows(F), blocked(post(condition(F)))
    ;   E = suspended(_, _), reason(E, Next, blocked)
    ).

%% halts(Ps, P): True iff one of Ps comes to P, which has no step, by steps that are each ≺.

halts(Ps, P) :- member(P0, Ps), ( blocked(P0) -> P = P0 ; once(( quiet(P0, P1), smaller(P1, P0) )), halts([P1], P) ).

quiet(P0, P) :- findall(Q, step(P0, _, Q), Qs), member(P, Qs).

smaller(P, Q) :- counts(P, P1, S1), counts(Q, P2, S2), ( P1 < P2 ; S1 < S2 ).

counts(P, Unsuspended, Suspended) :-
    findall(E, path(P, [E-_|_]), Es), findall(x, member(suspended(_, _), Es), Ss),
    length(Es, All), length(Ss, Suspended), Unsuspended is All - Suspended.

% Theorem 1
unsound(Is, 1) :-
    member(I, Is), path(I, [E-_|_]),
    (   E = waiting(F), knows(F)
    ;   E = suspended(R, _), blocked(R)
    ;   E = preserve(_, P, F), ( \+ knows(F) ; blocked(P) )
    ).
% A_prs: no COND step is left.
unsound(Is, cond) :- member(P, Is), quiet(P, Q), smaller(Q, P).
% A_cond takes only steps that are ≺.
unsound(Is, order) :- member(P0, Is), step(P0, work, P), step(P, notice(_), Q), \+ smaller(Q, P).
