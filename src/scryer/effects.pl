% The guards of the built-in predicates that have effects, which only a theory may call.

% A dynamic clause is stored as Head :- '$kept'(Variables, Constants, Body), Expanded. The variables stand in the
% place of the constants that must not be compiled. Body is for clause/2 and retract/1. The head has only variables,
% because Scryer's index loses and reorders clauses as they are added and removed.

'$kept'(Same, Same, _).

% Rust is told first, so that a catch/3 cannot hide it.
'$refuse'(What) :- '$tell'('$error'(error(What, _))), throw('$stopped').

'$parts'(Clause, Module:Head, Body) :-
    (   '$is_changing'(true) -> true ; '$refuse'(changes) ),
    strip_module(Clause, Outer, Plain),
    (   nonvar(Plain), Plain = (Qualified :- Given) -> Body = Given ; Qualified = Plain, Body = true ),
    strip_module(Outer:Qualified, Module, Head).

'$storable'(Clause, Module:(Head :- user:'$kept'(Variables, Constants, Body), Expanded)) :-
    '$parts'(Clause, Module:Head0, Body0),
    % The occurs check would make the walk take quadratic time.
    '$set_nsto_as_unify', '$hoisted'(Head0-Body0, Head1-Body, [], Pairs), '$set_sto_as_unify',
    (   callable(Head1) -> functor(Head1, Name, Arity), functor(Head, Name, Arity) ; Head = Head1 ),
    '$chains'([Head1-Head|Pairs], Variables, Constants),
    (   Body == true -> Expanded = true ; expand_goal(Body, Module, Expanded) ).

'$hoisted'(Term, New, Pairs0, Pairs) :-
    (   number(Term), \+ float(Term), ( abs(Term) >= 1 << 54 ; \+ integer(Term) )
    ->  '$stand_in'(Term, New, Pairs0, Pairs)
    ;   \+ compound(Term) -> New = Term, Pairs = Pairs0
    ;   Term = [_|_] -> '$hoisted_list'(Term, 0, New, Pairs0, Pairs)
    ;   Term =.. [Name|Args], lists:foldl(user:'$hoisted', Args, NewArgs, Pairs0, Pairs), New =.. [Name|NewArgs]
    ).

% Each compound in a list takes a register, so a long list is built in pieces.
'$hoisted_list'(List, Compounds, New, Pairs0, Pairs) :-
    (   \+ ( nonvar(List), List = [_|_] ) -> '$hoisted'(List, New, Pairs0, Pairs)
    ;   Compounds == 100 -> '$hoisted_list'(List, 0, Piece, [Piece-New|Pairs0], Pairs)
    ;   List = [Head|Tail], New = [First|Rest],
        (   atom(Head), atom_length(Head, 1) -> '$stand_in'(Head, First, Pairs0, Pairs1)
        ;   '$hoisted'(Head, First, Pairs0, Pairs1)
        ),
        (   compound(Head) -> More is Compounds + 1 ; More = Compounds ),
        '$hoisted_list'(Tail, More, Rest, Pairs1, Pairs)
    ).

'$stand_in'(Constant, Variable, Pairs0, Pairs) :-
    (   lists:member(Known-Variable, Pairs0), Known == Constant -> Pairs = Pairs0 ; Pairs = [Constant-Variable|Pairs0] ).

'$chains'([], [], []).
'$chains'([Constant-Variable|Pairs], Variable-Variables, Constant-Constants) :- '$chains'(Pairs, Variables, Constants).

'$asserta'(Clause) :- '$storable'(Clause, Stored), asserta(Stored).
'$assertz'(Clause) :- '$storable'(Clause, Stored), assertz(Stored).
'$stored'(Head, Body) :- clause(Head, (user:'$kept'(Same, Same, Body), _)).
'$erase'(Clause) :- '$parts'(Clause, Module:Head, Body), retract(Module:(Head :- user:'$kept'(Same, Same, Body), _)).

% retractall/1 makes its predicate dynamic, if there is none.
'$erase_all'(Head) :- '$assertz'(Head), ( '$erase'((Head :- _)), false ; true ).

% Scryer would print its warning among the command's results, and a cyclic term could not be handed over.
'$set_flag'(Flag, Value) :-
    (   Flag-Value == unknown-warning -> set_prolog_flag(unknown, fail)
    ;   Flag == occurs_check -> true
    ;   set_prolog_flag(Flag, Value)
    ).

'$need'(File, By) :- ( ground(File), '$is_loaded'(File) -> true ; '$refuse'(loads(File, By)) ).

'$is_loading' :- '$prolog_lc_module'(_).

% Calls a theory's goal. A constraint cannot be handed over, and without it the answer would say too much.
'$unconstrained'(Goal) :-
    call(Goal),
    '$term_attributed_variables'(Goal, Variables),
    (   Variables = [_|_], iso_ext:copy_term(Variables, _, [Constraint|_]) -> throw(error(pending(Constraint), _))
    ;   true
    ).

goal_expansion(asserta(C), call(user:'$asserta'(C))) :- '$in_program'.
goal_expansion(assertz(C), call(user:'$assertz'(C))) :- '$in_program'.
goal_expansion(clause(H, B), call(user:'$stored'(H, B))) :- '$in_program'.
goal_expansion(retract(C), call(user:'$erase'(C))) :- '$in_program'.
goal_expansion(retractall(H), call(user:'$erase_all'(H))) :- '$in_program'.
goal_expansion(read(T), call(user:'$rebuilding'(read(T)))) :- '$in_program'.
goal_expansion(read(S, T), call(user:'$rebuilding'(read(S, T)))) :- '$in_program'.
goal_expansion(read_term(T, Os), call(user:'$rebuilding'(read_term(T, Os)))) :- '$in_program'.
goal_expansion(read_term(S, T, Os), call(user:'$rebuilding'(read_term(S, T, Os)))) :- '$in_program'.
goal_expansion(set_prolog_flag(F, V), call(user:'$set_flag'(F, V))) :- '$in_program'.
goal_expansion(halt, call(user:'$refuse'(halts(halt/0)))).
goal_expansion(halt(_), call(user:'$refuse'(halts(halt/1)))).
goal_expansion(consult(F), call(user:'$need'(F, consult/1))).
goal_expansion(use_module(F), call(user:'$need'(F, use_module/1))).
goal_expansion(use_module(F, _), call(user:'$need'(F, use_module/2))).
goal_expansion(load(_), call(user:'$refuse'(loads(_, load/1)))).
goal_expansion(file_load(_, _), call(user:'$refuse'(loads(_, file_load/2)))).
