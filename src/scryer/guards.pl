% Keeps the terms that Scryer 0.10 gets wrong from being made while a program runs. write.rs does the same
% for the terms that come as text.
%
% Packed lists. Scryer packs a list of one-letter atoms as a string when it reads or compiles one, and where a
% built-in predicate gives text. It then orders, unifies and searches it wrongly. A list that is put together
% cell by cell is the same term, and is handled rightly.
%
% Big integers. The index on a clause's arguments misses an integer in the big form, which arithmetic keeps even
% for a small result. floor/1 gives the small form.

% '$rebuilt'(Term, Same): Same has neither a packed list nor a small integer in the big form.
'$rebuilt'(Term, Same) :-
    (   integer(Term) -> Same is floor(Term)
    ;   \+ compound(Term) -> Same = Term
    ;   Term = [Head|Tail] -> Same = [First|Rest], '$rebuilt'(Head, First), '$rebuilt'(Tail, Rest)
    ;   Term =.. [Name|Args], '$rebuilt'(Args, New), Same =.. [Name|New]
    ).

% Calls a copy of Goal, so that the caller sees only rebuilt results. '$module_call'/2 escapes goal expansion.
'$rebuilding'(Goal) :-
    term_variables(Goal, Variables),
    '$copy_term_without_attr_vars'(Variables-Goal, Results-Copy),
    strip_module(Copy, Module, Plain),
    '$module_call'(Module, Plain),
    '$rebuilt'(Results, Same),
    Variables = Same.

% With its last two arguments given, atom_concat/3 unifies two packed lists.
'$concatenation'(Start, End, Whole) :-
    (   atom(End), atom(Whole)
    ->  atom_length(End, Length), sub_atom(Whole, Before, Length, 0, End), sub_atom(Whole, 0, Before, _, Start)
    ;   atom_concat(Start, End, Whole)
    ).

% '$exact'(Expression, Same): Same has its value. Scryer overflows when it rounds the float 2 ** 55, but not when it
% rounds a fraction. It also loses the sign in a long shift.
'$exact'(Expression, Same) :-
    (   \+ compound(Expression) -> Same = Expression
    ;   Expression =.. [Name|Args],
        '$all_exact'(Args, New),
        (   lists:memberchk(Name, [floor, ceiling, round, truncate]), New = [X], \+ subsumes_term(_ rdiv _, X)
        ->  Same =.. [Name, X rdiv 1]
        ;   Name == (>>), New = [X, Places] -> Same = (X << max(-Places, 0)) div (1 << max(Places, 0))
        ;   Same =.. [Name|New]
        )
    ).

'$all_exact'([], []).
'$all_exact'([Arg|Args], [Same|New]) :- '$exact'(Arg, Same), '$all_exact'(Args, New).

'$inexact'(Expression, Same) :- '$exact'(Expression, Same), Same \== Expression.

% ---- Libraries ----

'$exports'(Library, Module-Exports) :-
    loader:path_atom(Library, Path),
    '$load_library_as_stream'(Path, Stream, _),
    read_term(Stream, (:- module(Module, Listed)), []),
    close(Stream),
    findall(Export, ( lists:member(Item, Listed), ( Item = N//A -> B is A + 2, Export = N/B ; Export = Item ) ), Exports).

% A grammar would meet a file's text packed, so that is read first.
'$guard'(pio:Goal, ( once(user:'$rebuilding'(pio:Reading)), call(dcgs:phrase, user:Grammar, Chars) )) :-
    Goal =.. [Name, Grammar|Source],
    lists:memberchk(Name, [phrase_from_file, phrase_from_stream]),
    Reading =.. [Name, dcgs:seq(Chars)|Source].
'$guard'(Module:Goal, call(user:'$rebuilding'(Module:Goal))) :-
    (   lists:memberchk(Goal, [sum_list(_, _), partial_string(_, _, _)]) -> true ; \+ '$is_plain'(Module:Goal) ).

% These give no text, and no integer but by is/2.
'$is_plain'(Module:Goal) :-
    (   lists:memberchk(Goal, [format(_, _), format(_, _, _), listing(_), time(_)])
    ;   lists:memberchk(Module, [assoc, atts, between, builtins, clpb, clpz, cont, dcgs, debug, dif, error, freeze,
                                 gensym, iso_ext, lambda, lists, ordsets, pairs, pio, queues, reif, si, terms, ugraphs,
                                 when])
    ).

% Imports and guards what a library exports, but for what the program defines itself. No list of imports may be empty.
term_expansion('$import'(Library, Own), Sentences) :-
    '$exports'(Library, Module-Exports),
    findall(Key, ( lists:member(Key, Exports), Key = _/_, \+ lists:memberchk(Key, Own) ), Imports),
    findall((goal_expansion(Goal, Guard) :- '$in_program'),
            ( lists:member(Name/Arity, Imports), functor(Goal, Name, Arity), '$guard'(Module:Goal, Guard) ),
            Guards),
    lists:append(Guards, [(:- use_module(library(Library), ['$none'/0|Imports]))], Sentences).

% ---- The guards take the place of the built-in predicates, in all that is loaded or called from here on ----
%
% A guard is within call/1, because the goal may stand in another module, and Scryer cannot compile m:(user:Guard).

'$in_program' :- loader:load_context(Module), Module == user.

% What is expanded is expanded again, so the two signs mark an expression that has been seen.
goal_expansion(Value is Expression,
               ( Number is +(+(Exact)), ( integer(Number) -> Value is +(+(floor(Number))) ; Value = Number ) )) :-
    \+ subsumes_term(+(+(_)), Expression),
    '$exact'(Expression, Exact).
goal_expansion(A =:= B, X =:= Y) :- '$inexact'(A-B, X-Y).
goal_expansion(A =\= B, X =\= Y) :- '$inexact'(A-B, X-Y).
goal_expansion(A < B, X < Y) :- '$inexact'(A-B, X-Y).
goal_expansion(A > B, X > Y) :- '$inexact'(A-B, X-Y).
goal_expansion(A =< B, X =< Y) :- '$inexact'(A-B, X-Y).
goal_expansion(A >= B, X >= Y) :- '$inexact'(A-B, X-Y).
goal_expansion(atom_concat(A, B, C), call(user:'$concatenation'(A, B, C))).
goal_expansion(atom_chars(A, Cs), call(user:'$rebuilding'(atom_chars(A, Cs)))) :- '$in_program'.
goal_expansion(number_chars(N, Cs), call(user:'$rebuilding'(number_chars(N, Cs)))) :- '$in_program'.
goal_expansion(number_codes(N, Cs), call(user:'$rebuilding'(number_codes(N, Cs)))) :- '$in_program'.
