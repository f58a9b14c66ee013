% Arithmetic, one operation at a time, so that those that Scryer 0.10 gets wrong are caught wherever they stand, also
% in the value of a variable. goals.rs goes round this where it is sure of the operations and the operands.

'$is'(Value, Expression) :-
    '$evaluated'(Expression, is, Number),
    (   integer(Number) -> Value is floor(Number) ; Value = Number ).

'$compare'(Sign, Left, Right) :- '$evaluated'(Left, Sign, X), '$evaluated'(Right, Sign, Y), '$compared'(Sign, X, Y).

'$compared'(=:=, X, Y) :- X =:= Y.
'$compared'(=\=, X, Y) :- X =\= Y.
'$compared'(<, X, Y) :- X < Y.
'$compared'(>, X, Y) :- X > Y.
'$compared'(=<, X, Y) :- X =< Y.
'$compared'(>=, X, Y) :- X >= Y.

% '$evaluated'(Expression, Goal, Value): Goal is the name to give in an error.
:- non_counted_backtracking('$evaluated'/3).

'$evaluated'(Term, _, Value) :- number(Term), !, Value = Term.
'$evaluated'(Term, Goal, Value) :-
    (   var(Term) -> throw(error(instantiation_error, Goal/2)) ; functor(Term, Name, Arity) ),
    (   Arity == 2
    ->  arg(1, Term, Left), arg(2, Term, Right), '$evaluated'(Left, Goal, X), '$evaluated'(Right, Goal, Y),
        '$binary'(Name, X, Y, Same)
    ;   Arity == 1 -> arg(1, Term, Operand), '$evaluated'(Operand, Goal, X), '$unary'(Name, X, Same)
    ;   lists:memberchk(Term, [pi, e, epsilon]) -> Same = Term
    ;   throw(error(type_error(evaluable, Name/Arity), Goal/2))
    ),
    Value is Same.

% These give an expression that has the operation's value, and that Scryer gets right.

:- non_counted_backtracking('$unary'/3).

% The float 2 ** 55 overflows when it is rounded, and the same fraction does not.
'$unary'(Name, X, Same) :-
    functor(Same, Name, 1),
    (   float(X), abs(X) > 1.0e16, lists:memberchk(Name, [floor, ceiling, round, truncate]) -> arg(1, Same, X rdiv 1)
    ;   arg(1, Same, X)
    ).

:- non_counted_backtracking('$binary'/4).

'$binary'(Name, X, Y, Same) :- integer(X), integer(Y), '$mended'(Name, X, Y, Same), !.
'$binary'(Name, X, Y, Same) :- functor(Same, Name, 2), arg(1, Same, X), arg(2, Same, Y).

% mod goes wrong on a dividend of 128 bits with a divisor of 64, and div is made from it. A long shift loses the
% sign. gcd panics on two zeros if one is in the big form.
'$mended'(mod, X, Y, (X rem Y) mod Y) :- Y =\= 0.
'$mended'(div, X, Y, (X - (X rem Y) mod Y) // Y) :- Y =\= 0.
'$mended'(>>, X, Y, \ (\ X >> Y)) :- X < 0, Y > 0.
'$mended'(<<, X, Y, \ (\ X << Y)) :- X < 0, Y < 0.
'$mended'(gcd, X, Y, abs(Y)) :- X =:= 0.

% sum_list/2, list_max/2 and list_min/2, which Scryer has compiled without these guards.
'$folded'([], _, Value, Value).
'$folded'([Item|Items], Name, Value0, Value) :-
    functor(Step, Name, 2), arg(1, Step, Item), arg(2, Step, Value0),
    '$is'(Value1, Step),
    '$folded'(Items, Name, Value1, Value).

'$extreme'([Item|Items], Name, Value) :- '$folded'(Items, Name, Item, Value).

goal_expansion(Value is Expression, call(user:'$is'(Value, Expression))).
goal_expansion(A =:= B, call(user:'$compare'(=:=, A, B))).
goal_expansion(A =\= B, call(user:'$compare'(=\=, A, B))).
goal_expansion(A < B, call(user:'$compare'(<, A, B))).
goal_expansion(A > B, call(user:'$compare'(>, A, B))).
goal_expansion(A =< B, call(user:'$compare'(=<, A, B))).
goal_expansion(A >= B, call(user:'$compare'(>=, A, B))).
