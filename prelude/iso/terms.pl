% ---- An agent's terms ----
%
% A string is '$string'(Atom). A number with no fraction is an integer, unless it is beyond 64 bits.

fault(Expected, Culprit) :- throw(error(domain_error(Expected, Culprit), agent_speak/2)).

%% parts(T, Name, Args): True iff T is an atom or a compound, with this name and these arguments.

parts(T, Name, Args) :-
    nonvar(T), \+ number(T), T \= '$string'(_),
    (   T = [Head|Tail] -> Name = '.', Args = [Head, Tail] ; T =.. [Name|Args] ).

%% literal_value(F, G): True iff G is the literal, step or condition F with the arithmetic in its arguments worked out.

literal_value(F, G) :-
    (   \+ compound(F)    -> G = F
    ;   holds_literals(F) -> each_argument(literal_value, F, G)
    ;   ( functor(F, (mod), _) ; functor(F, (div), _) ) -> each_argument(value, F, G)
    ;   value(F, G)
    ).

holds_literals(+(_)).
holds_literals(-(_)).
holds_literals(-+(_)).
holds_literals(!(_)).
holds_literals(?(_)).
holds_literals(~(_)).
holds_literals(not(_)).
holds_literals(_ & _).
holds_literals('|'(_, _)).
holds_literals([_|_]).

%% value(T, V): True iff V is T with its arithmetic worked out. An operator on other terms than numbers is data.

value(T, V) :-
    (   \+ compound(T) -> V = T
    ;   T = !(_)       -> literal_value(T, V)
    ;   each_argument(value, T, U),
        (   operation(U, Sign, X, Y), number(X), number(Y) -> calculated(Sign, X, Y, V) ; V = U )
    ).

each_argument(Kind, T, U) :- T =.. [Name|Args0], each(Args0, Kind, Args), U =.. [Name|Args].

each([], _, []).
each([X|Xs], Kind, [Y|Ys]) :- ( Kind == value -> value(X, Y) ; literal_value(X, Y) ), each(Xs, Kind, Ys).

operation(+(Y), sum, 0, Y).
operation(-(Y), difference, 0, Y).
operation(X + Y, sum, X, Y).
operation(X - Y, difference, X, Y).
operation(X * Y, product, X, Y).
operation(X / Y, ratio, X, Y).
operation(X div Y, quotient, X, Y).
operation(X mod Y, remainder, X, Y).
operation(X ** Y, power, X, Y).

calculated(Operation, X, Y, V) :-
    (   integer(X), integer(Y), exact(Operation, X, Y, Z), Z >= -9223372036854775808, Z =< 9223372036854775807
    ->  V = Z
    ;   A is float(X), B is float(Y),
        catch(inexact(Operation, A, B, C), error(evaluation_error(_), _), fail), abs(C) =< 1.7976931348623157e308
    ->  (   C =:= float_integer_part(C), abs(C) < 9.223372036854775808e18
        ->  High is truncate(C / 1024) * 1024, V is High + truncate(C - float(High))
        ;   V = C
        )
    ;   fault(Operation, X-Y)
    ).

exact(sum, X, Y, Z)        :- Z is X + Y.
exact(difference, X, Y, Z) :- Z is X - Y.
exact(product, X, Y, Z)    :- Z is X * Y.
exact(ratio, X, Y, Z)      :- Y =\= 0, X rem Y =:= 0, Z is X // Y.
exact(quotient, X, Y, Z)   :- Y =\= 0, Z is X // Y.
exact(remainder, X, Y, Z)  :- Y =\= 0, Z is X rem Y.
exact(power, X, Y, Z)      :- Y >= 0, ( Y < 64 ; abs(X) < 2 ), Z is X ^ Y.

inexact(sum, X, Y, Z)        :- Z is X + Y.
inexact(difference, X, Y, Z) :- Z is X - Y.
inexact(product, X, Y, Z)    :- Z is X * Y.
inexact(ratio, X, Y, Z)      :- Y =\= 0, Z is X / Y.
inexact(quotient, X, Y, Z)   :- Y =\= 0, Z is float_integer_part(X / Y).
inexact(remainder, X, Y, Z)  :- Y =\= 0, A is abs(X), B is abs(Y), left_over(A, B, C), Z is sign(X) * C.
inexact(power, X, Y, Z)      :- Z is X ** Y.

% By long division, which rounds nothing.
left_over(A, B, C) :-
    (   B =< A / 2 -> Double is 2 * B, left_over(A, Double, Rest) ; Rest = A ),
    (   Rest >= B -> C is Rest - B ; C = Rest ).

is_comparison(F) :- \+ \+ comparison(F, _, _, _).

comparison(X = Y, unify, X, Y).
comparison(X \= Y, differ, X, Y).
comparison(X == Y, same, X, Y).
comparison(X \== Y, not_same, X, Y).
comparison(X =.. Y, parts, X, Y).
comparison(X < Y, less, X, Y).
comparison(X > Y, less, Y, X).
comparison(X <= Y, at_most, X, Y).
comparison(X >= Y, at_most, Y, X).

compares(F) :- comparison(F, Relation, X0, Y0), value(X0, X), value(Y0, Y), related(Relation, X, Y).

related(unify, X, X).
related(differ, X, Y)   :- X \= Y.
related(same, X, Y)     :- X == Y.
related(not_same, X, Y) :- X \== Y.
related(less, X, Y)     :- ( ground(X-Y) -> precedes(X, Y) ; fault(ground_terms, X-Y) ).
related(at_most, X, Y)  :- \+ related(less, Y, X).
related(parts, X, Y) :-
    (   parts(X, Name, Args)
    ->  Y = [Name, Args, []]
    ;   items(Y, [Name, List|_]), parts(Name, _, []), items(List, Args),
        (   Name == '.', Args = [Head, Tail] -> X = [Head|Tail] ; X =.. [Name|Args] )
    ).

items(List, Items) :- ( nonvar(List), List = [X|Rest] -> Items = [X|Xs], items(Rest, Xs) ; Items = [] ).

%% precedes(X, Y): Numbers come first, then strings, atoms and compounds; those by arity, name and arguments.

precedes(X, Y) :-
    (   number(X), number(Y)
    ->  X < Y
    ;   rank(X, R, Xs), rank(Y, Q, Ys), ( R == Q -> first_precedes(Xs, Ys) ; R @< Q )
    ).

first_precedes([X|Xs], [Y|Ys]) :- ( X == Y -> first_precedes(Xs, Ys) ; precedes(X, Y) ).

rank(T, Rank-Codes, Args) :-
    (   number(T)           -> Rank = -2, Name = [], Args = []
    ;   T = '$string'(Name) -> Rank = -1, Args = []
    ;   parts(T, Name, Args), functor(T, _, Rank)
    ),
    (   Name == [] -> Codes = [91, 93] ; atom_codes(Name, Codes) ).

% ---- Lists, sets and tables ----

member(X, [X|_]).
member(X, [_|Xs]) :- member(X, Xs).

memberchk(X, Xs) :- ( member(X, Xs) -> true ).

select(X, [X|Xs], Xs).
select(X, [Y|Xs], [Y|Ys]) :- select(X, Xs, Ys).

append([], Ys, Ys).
append([X|Xs], Ys, [X|Zs]) :- append(Xs, Ys, Zs).

append([], []).
append([Xs|Xss], Zs) :- append(Xs, Ys, Zs), append(Xss, Ys).

%% key(T, Key): True iff Key is the ground term that T has in common with its variants.

key(T, Key) :- ( ground(T) -> Key = T ; copy_term(T, Copy), term_variables(Copy, Vs), numbered(Vs, 0), Key = Copy ).

numbered([], _).
numbered(['$var'(N)|Vs], N) :- M is N + 1, numbered(Vs, M).

keyed([], []).
keyed([X|Xs], [Key-X|Pairs]) :- key(X, Key), keyed(Xs, Pairs).

values([], []).
values([_-X|Pairs], [X|Xs]) :- values(Pairs, Xs).

%% answers(X, Goal, Xs): True iff Xs are the distinct instances of X that Goal gives, in the order of their keys.

answers(X, Goal, Xs) :-
    findall(X, Goal, All), keyed(All, Pairs), keysort(Pairs, Sorted), first_of_each(Sorted, Distinct), values(Distinct, Xs).

first_of_each([], []).
first_of_each([Key-X|Pairs0], Firsts) :-
    (   Pairs0 = [Same-_|Pairs], Same == Key
    ->  first_of_each([Key-X|Pairs], Firsts)
    ;   Firsts = [Key-X|Rest], first_of_each(Pairs0, Rest)
    ).

%% entry(Key, Table, Value), slot(N, Table, Value): A table is a tree whose unbound parts are filled in as it is used.

entry(Key, t(Own, Here, Left, Right), Value) :-
    (   var(Own) -> Own = Key, Value = Here
    ;   compare(Order, Key, Own),
        (   Order == (=) -> Value = Here ; Order == (<) -> entry(Key, Left, Value) ; entry(Key, Right, Value) )
    ).

slot(N, t(Here, Even, Odd), Value) :-
    (   N =:= 1 -> Value = Here ; Half is N // 2, ( N mod 2 =:= 0 -> slot(Half, Even, Value) ; slot(Half, Odd, Value) ) ).

%% put(X, List), item(X, List): The same for a list whose tail is unbound.

put(X, List) :- ( var(List) -> List = [X|_] ; List = [_|Rest], put(X, Rest) ).

item(X, List) :- nonvar(List), List = [First|Rest], ( X = First ; item(X, Rest) ).

%% with_occurs_check(Value, Goal): Calls Goal once. An agent unifies with the check, and the tables are faster without.

with_occurs_check(Value, Goal) :-
    current_prolog_flag(occurs_check, Old),
    set_prolog_flag(occurs_check, Value),
    (   catch(Goal, Error, true) -> Found = true ; Found = false ),
    set_prolog_flag(occurs_check, Old),
    (   nonvar(Error) -> throw(Error) ; Found == true ).
