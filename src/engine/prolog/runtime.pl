% What the translated clauses call. A situation is s(Id, Events, Detail, Notes): Id numbers it on the
% Rust side, Events is what the last sense_act delivered, and Notes is for the step's label, newest first.

'$go'([], S, pause(done, [], S)).
'$go'([Goal|Goals], S, Pause) :- '$resume'(Goal, S, Goals, Pause).

% A hook answers with the values of the question's variables.

'$knows'(F, s(Id,_,_,_)) :-
    '$ask'(knows(F, Id), Answers),
    term_variables(F, Vs),
    member(Vs, Answers).

'$do'(A, s(Id0,_,Detail,Notes), s(Id,Events,Detail,Notes)) :-
    \+ ( nonvar(A), '$is_goal'(A) ),
    '$ask'(poss(A, Id0), Answers),
    term_variables(A, Vs),
    member(t(Vs, Id, Events), Answers).

'$is_goal'('!'(_)).
'$is_goal'('?'(_)).

'$goals'(Events, s(_,Events,_,_)).

'$value'(Term, Value, S, S) :-
    (   compound(Term)
    ->  '$ask'(value(Term), v(Vs, Value)),
        term_variables(Term, Vs)
    ;   Value = Term
    ).

'$watched'(Goal, S, S) :- \+ \+ '$watch'(Goal).

'$completes'(Relation, Task, S, S) :-
    S = s(Id,_,_,_),
    '$ask'(completes(Relation, Task, Id), true).

'$route'(Relation, Tasks, Route, S, S) :-
    S = s(Id,_,_,_),
    '$ask'(route(Relation, Tasks, Id), Route).

'$restless'(S, S) :-
    S = s(Id,_,_,_),
    '$ask'(restless(Id), true).

'$rule'(Name, S0, S) :- '$detail'(rule(Name), S0, S).

'$dropped'(Intention, s(Id,Events,Detail,Notes), s(Id,Events,Detail,[dropped(Intention)|Notes])).

'$detail'(Note, s(Id,Events,Detail,Notes0), s(Id,Events,Detail,Notes)) :-
    (   Detail == full
    ->  copy_term(Note, Copy),
        Notes = [Copy|Notes0]
    ;   Notes = Notes0
    ).

% call/N, where the goal is not known until it is reached.

'$call_with'(Closure, More, S0, S) :-
    Closure =.. Parts0,
    append(Parts0, More, Parts),
    Goal =.. Parts,
    '$call_goal'(Goal, S0, S).

'$call_goal'(Goal, S0, S) :-
    (   Goal = (A, B)      -> '$call_with'(A, [], S0, S1), '$call_with'(B, [], S1, S)
    ;   Goal = (C -> A ; B) -> ( '$call_with'(C, [], S0, S1) -> '$call_with'(A, [], S1, S) ; '$call_with'(B, [], S0, S) )
    ;   Goal = (A ; B)     -> ( '$call_with'(A, [], S0, S) ; '$call_with'(B, [], S0, S) )
    ;   Goal = (\+ A)      -> \+ '$call_with'(A, [], S0, _), S = S0
    ;   functor(Goal, Name, Arity),
        (   '$callable'(Name, Arity)
        ->  '$direct'(Goal, S0, S)
        ;   throw(error(existence_error(procedure, Name/Arity), call))
        )
    ).
