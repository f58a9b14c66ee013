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

% ---- Libraries ----

'$exports'(Library, Module-Exports) :-
    loader:path_atom(Library, Path),
    '$load_library_as_stream'(Path, Stream, _),
    '$read_term'(Stream, (:- module(Module, Listed)), _, _, _),
    close(Stream),
    findall(Export, user:'$export'(Listed, Export), Exports).

'$export'(Listed, Export) :- lists:member(Item, Listed), ( Item = N//A -> B is A + 2, Export = N/B ; Export = Item ).

% A grammar would meet a file's text packed, so that is read first.
'$guard'(pio:Goal, ( once(user:'$rebuilding'(pio:Reading)), call(dcgs:phrase, user:Grammar, Chars) )) :-
    lists:member(Goal, [phrase_from_file(_, _), phrase_from_file(_, _, _), phrase_from_stream(_, _)]),
    Goal =.. [Name, Grammar|Source],
    Reading =.. [Name, dcgs:seq(Chars)|Source].
'$guard'(lists:sum_list(Items, Sum), call(user:'$folded'(Items, +, 0, Sum))).
'$guard'(lists:list_max(Items, Max), call(user:'$extreme'(Items, max, Max))).
'$guard'(lists:list_min(Items, Min), call(user:'$extreme'(Items, min, Min))).
'$guard'(iso_ext:partial_string(A, B, C), call(user:'$rebuilding'(iso_ext:partial_string(A, B, C)))).

% The guard of one of the Imports. The libraries and the goals that are listed give no text, and no integer but by is/2.
'$guarded'(Module, Imports, (goal_expansion(Goal, Guard) :- '$in_program')) :-
    (   '$guard'(Module:Goal, Guard), functor(Goal, Name, Arity), lists:memberchk(Name/Arity, Imports)
    ;   \+ lists:memberchk(Module, [lists, iso_ext, assoc, atts, between, builtins, clpb, clpz, cont, dcgs, debug, dif,
                                    error, freeze, gensym, lambda, ordsets, pairs, pio, queues, reif, si, terms,
                                    ugraphs, when]),
        lists:member(Name/Arity, Imports),
        \+ lists:memberchk(Name/Arity, [format/2, format/3, listing/1, time/1]),
        functor(Goal, Name, Arity),
        Guard = call(user:'$rebuilding'(Module:Goal))
    ).

'$imported'(Exports, Own, Name/Arity) :- lists:member(Name/Arity, Exports), \+ lists:member(Name/Arity, Own).

% Imports and guards what a library exports, but for what the program defines itself. No list of imports may be empty.
term_expansion((:- '$import'(Library, Own)), Sentences) :-
    '$exports'(Library, Module-Exports),
    findall(Key, user:'$imported'(Exports, Own, Key), Imports),
    findall(Guard, user:'$guarded'(Module, Imports, Guard), Guards),
    lists:append(Guards, [(:- use_module(library(Library), ['$none'/0|Imports]))], Sentences).

% ---- The guards take the place of the built-in predicates, in all that is loaded or called from here on ----
%
% A guard is within call/1, because the goal may stand in another module, and Scryer cannot compile m:(user:Guard).

'$in_program' :- loader:load_context(Module), Module == user.

goal_expansion(atom_concat(A, B, C), call(user:'$concatenation'(A, B, C))).
goal_expansion(atom_chars(A, Cs), call(user:'$rebuilding'(atom_chars(A, Cs)))) :- '$in_program'.
goal_expansion(number_chars(N, Cs), call(user:'$rebuilding'(number_chars(N, Cs)))) :- '$in_program'.
goal_expansion(number_codes(N, Cs), call(user:'$rebuilding'(number_codes(N, Cs)))) :- '$in_program'.
