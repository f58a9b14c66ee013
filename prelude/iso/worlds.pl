% ---- Scherl and Levesque's knowledge ----
%
% Knowledge is k(Worlds, Union). Worlds has Fluents-actual for each possible world that may be the actual one,
% and Fluents-possible for each other. Union has the fluents of them all.
% A condition is asked of w(Fluents, Union, Table), where Table has the answers of a recursion so far.

initial_knowledge(K) :-
    findall(F, initially_known(F), Known),
    knowledge(Fs-Role, ( initial_world(Open, Role), conjuncts(Open, All, Known), sort(All, Fs) ), K).

conjuncts(C, Fs0, Fs) :- ( C == true -> Fs0 = Fs ; C = (F & G) -> Fs0 = [F|Fs1], conjuncts(G, Fs1, Fs) ; Fs0 = [C|Fs] ).

%% knowledge(World, Goal, K): True iff K has the worlds that Goal gives, of which one may be the actual one.

knowledge(World, Goal, k(Worlds, Union)) :-
    findall(World, Goal, All), sort(All, Sorted), first_of_each(Sorted, Worlds),
    memberchk(_-actual, Worlds),
    findall(F, in_some(F, Worlds), Fluents), sort(Fluents, Union).

in_some(F, Worlds) :- member(Fs-_, Worlds), member(F, Fs).

world(k(Worlds, Union), Fs-Role, w(Fs, Union, none)) :- member(Fs-Role, Worlds).

%% as_known(K0, K): True iff K is K0 where any possible world may be the actual one.

as_known(K0, K) :- knowledge(Fs-actual, world(K0, Fs-_, _), K).

%% theory_knows(L, K): Knows(f, s) iff f holds in every situation that K relates to s.

theory_knows(L, K) :-
    (   L = ~(F) -> true ; F = L ),
    predicate(F, Kind),
    (   Kind == static -> Worlds = k([[]-actual], []) ; Worlds = K ),
    (   L == F
    ->  everywhere(F, W, holds(F, W), Worlds)
    ;   Worlds = k(_, Union), ground_instance(F, Union), \+ ( world(Worlds, _, W), holds(F, W) )
    ).

%% everywhere(X, W, Goal, K): True iff Goal gives this instance of X in each world W.

everywhere(X, W, Goal, k([World|Worlds], Union)) :-
    answers(Y, ( world(k([World], Union), _, W), Goal, literal_value(X, Y) ), Ys),
    member(Instance, Ys), key(Instance, Key),
    \+ ( world(k(Worlds, Union), _, W), \+ ( Goal, literal_value(X, Y), key(Y, Key) ) ),
    X = Instance.

%% theory_poss(A, K0, K): Poss(a, s, t) iff a is possible in every situation that K relates to s, and t = Do(a, s).

theory_poss(A, K0, K) :-
    everywhere(A, W, possible(A, W), K0),
    \+ ( worlds_action(Pattern), subsumes_term(Pattern, A) ),
    must_be_ground(A),
    outcome(A, K0, K).

%% theory_happens(A, K0, K): True iff the actual world may do A. The agent sees it, and so learns that it was possible.

theory_happens(A, K0, K) :-
    findall(B-World, ( world(K0, World, W), exogenous(B0, W), literal_value(B0, B), must_be_ground(B) ), Pairs),
    alike(Pairs, A, K1),
    outcome(A, K1, K).

%% outcome(A, K0, K): K(s'', Do(a, s)) iff K(s', s), s'' = Do(a, s') and SR(a, s) = SR(a, s').

outcome(A, K0, K) :-
    told(A, before, K0, K1),
    knowledge(Fs-Role, ( world(K1, _-Role, W), next_world(A, W, Fs) ), K2),
    told(A, after, K2, K).

told(A, When, K0, K) :- findall(Result-World, ( world(K0, World, W), sensing_result(A, When, W, Result) ), Pairs), alike(Pairs, _, K).

sensing_result(A, When, W, Result) :-
    answers(Key, ( senses(A, When, N, F0, W), literal_value(F0, F), key(N-F, Key) ), Result).

%% alike(Pairs, Result, K): True iff K has the worlds that Pairs gives with Result, which the actual world may have.

alike(Pairs, Result, K) :-
    answers(R, member(R-(_-actual), Pairs), Results), member(Result, Results),
    knowledge(World, member(Result-World, Pairs), K).

next_world(A, W, Fs) :-
    answers(N-Effect, causes(A, N, Effect, W), Effects), changes(Effects, Changes, []),
    W = w(Fs0, _, _), updated(Changes, Fs0, Fs).

%% changes(Effect, Cs0, Cs): True iff the effect may come to the changes between Cs0 and its tail Cs.

changes([], Cs, Cs).
changes([E|Es], Cs0, Cs)        :- changes(E, Cs0, Cs1), changes(Es, Cs1, Cs).
changes(_-E, Cs0, Cs)           :- changes(E, Cs0, Cs).
changes(+(F), [+(F)|Cs], Cs).
changes(-(F), [-(F)|Cs], Cs).
changes(one_of(Es), Cs0, Cs)    :- member(E, Es), changes(E, Cs0, Cs).
changes(when(Goal, E), Cs0, Cs) :- answers(E, Goal, Es), changes(Es, Cs0, Cs).

%% holds(F, W): True iff the fluent, the static fact or the derived atom F is true in the world W.

holds(F0, W) :- literal_value(F0, F), ( recursive(F, Component) -> tabled(F, Component, W) ; stated(F, W) ).

stated(F, W) :- ( ground(F) -> ( stated_(F, W) -> true ) ; stated_(F, W) ).

stated_(F, w(Fs, _, _)) :- member(F, Fs).
stated_(F, _)           :- static_fact(F).
stated_(F, W)           :- ( W = w(_, loose, _) -> loosely_derived(F, W) ; derived(F, W) ).

%% lacks(F, W): True iff this instance of F is false in W.

lacks(F0, W) :- literal_value(F0, F), W = w(_, Union, _), ground_instance(F, Union), \+ holds(F, W).

%% ground_instance(F, Union): Binds each variable of F to a value that its argument can take.

ground_instance(F, Union) :-
    (   ground(F)       -> true
    ;   range(F, Range) -> findall(N-Values, open_argument(F, Range, Union, N, Values), Open), arguments_bound(Open, F)
    ;   fault(few_instances, ~(F))
    ).

arguments_bound([], _).
arguments_bound([N-Values|Open], F) :- arg(N, F, Value), member(Value, Values), arguments_bound(Open, F).

open_argument(F, Range, Union, N, Values) :-
    F =.. [_|Args], nth(N, Args, Arg), \+ ground(Arg),
    (   Range = declared(Sorts)
    ->  nth(N, Sorts, Values)
    ;   findall(G, foreseen(G), Foreseen),
        answers(V, ( member(Fs, [Union, Foreseen]), example(F, w(Fs, loose, none), E), arg(N, E, V), ground(V) ), Values)
    ).

% A rule may need the arguments that are bound.
example(F, W, Example) :-
    any_instance(F, Any),
    catch(findall(Any, holds(Any, W), Found), error(domain_error(_, _), _), findall(F, holds(F, W), Found)),
    member(Instance, Found), literal_value(Instance, Example).

nth(1, [X|_], X).
nth(N, [_|Xs], X) :- nth(M, Xs, X), N is M + 1.

%% in_range(X, Range): X = Low..High

in_range(X0, '..'(Low0, High0)) :-
    value(X0, X), value(Low0, Low), value(High0, High),
    (   integer(Low), integer(High) -> counted(Low, High, X) ; fault(whole_numbers, Low-High) ).

counted(Low, High, X) :- Low =< High, ( X = Low ; Next is Low + 1, counted(Next, High, X) ).

%% tabled(F, Component, W): True iff F is in the least fixed point of the rules that are defined through each other.
% A row has the answers to one call. A call that has no row yet stops the rule that makes it, which is tried again later.

tabled(F, Component, w(Fs, Union, Table)) :-
    key(F, Key),
    (   Table = rows(Component, Rows)
    ->  true
    ;   copy_term(F, Call), fixed_point([row(Key, Call, [])], [], Component, Fs-Union, Rows)
    ),
    (   memberchk(row(Key, _, Answers), Rows) -> member(Answer, Answers), copy_term(Answer, F) ; throw(new_call(Key, F)) ).

fixed_point([], Rows, _, _, Rows).
fixed_point([Row|Open0], Settled0, Component, Fs-Union, Rows) :-
    Row = row(Key, Call, Old),
    append([Row|Open0], Settled0, All),
    W = w(Fs, Union, rows(Component, All)),
    catch(answers(F, ( member(F, Old) ; stated(Call, W), literal_value(Call, F) ), New), new_call(NewKey, NewCall), true),
    (   nonvar(NewKey)              -> Open = [row(NewKey, NewCall, []), Row|Open0], Settled = Settled0
    ;   key(Old, Same), key(New, Same) -> Open = Open0, Settled = [Row|Settled0]
    ;   append(Open0, [row(Key, Call, New)|Settled0], Open), Settled = []
    ),
    fixed_point(Open, Settled, Component, Fs-Union, Rows).
