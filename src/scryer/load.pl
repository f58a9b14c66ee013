% Loads the text that follows `'$rest'.`, several times as fast as Scryer's own loop, which looks for singletons and
% expands every goal. Here `'$expands'(false).` starts clauses that need no expansion, and `'$expands'(true).` ends them.

'$load'(Stream, State, Expands) :-
    '$read_term'(Stream, Term, _, _, _),
    (   Term == end_of_file -> '$conclude_load'(State)
    ;   Term = '$expands'(Now) -> '$load'(Stream, State, Now)
    ;   \+ \+ '$compile'(Term, Expands, State) -> '$load'(Stream, State, Expands)
    ;   throw(error(failed, _))
    ).

'$compile'((:- Directive), _, State) :- !, loader:compile_term((:- Directive), State).
'$compile'(Clause, true, State) :- loader:compile_term([Clause], State).
'$compile'(Clause, false, State) :- loader:compile_dispatch_or_clause(list(_), Clause, State).

% A cyclic term could not be handed over, so the occurs check is on from here.
term_expansion('$rest', (:- set_prolog_flag(occurs_check, true))) :-
    '$prolog_lc_stream'(Stream),
    loader:create_load_context(Stream, State),
    catch(user:'$load'(Stream, State, false), Error, true),
    (   var(Error) -> '$pop_load_context'
    ;   loader:unload_evacuable(State), writeq(error(Error)), nl, '$get_n_chars'(Stream, 1000000000, _)
    ).
