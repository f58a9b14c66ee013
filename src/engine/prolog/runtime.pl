% What the translated clauses call. A situation is s(Id, Events, Mode, Notes, Ways): Id numbers it on the Rust side,
% Events is what sense_act had delivered in situation 0, and Notes is for the step's label, newest first.
% Mode is negated within \+, listed within findall, and else says whether notes are wanted: full or quiet.
% Ways has the marks that ways.rs describes, newest first, or is off.

'$expands'(false).

'$go'([], S, pause(done, [], S)).
'$go'([Goal|Goals], S, Pause) :- '$resume'(Goal, S, Goals, Pause).

% After a condition or a cut: what it has done must be done before the derivation goes on.
'$commit'(Goals, S, Pause) :- ( S = s(0,_,_,_,_) -> '$go'(Goals, S, Pause) ; Pause = pause(acted, Goals, S) ).

'$imagine'(Mode, s(Id,Events,_,Notes,Ways), s(Id,Events,Mode,Notes,Ways)).

'$cycle'(Cycle, s(Id,_,_,_,_)) :- '$ask'(cycle(Cycle, Id), true).

'$runs'(Goal, s(Id0,Events,Mode,Notes,Ways), s(Id,Events,Mode,Notes,Ways)) :- '$run'(0, Goal, Id0, Mode, Id).

'$run'(N, Goal, Id0, Mode, Id) :-
    '$ask'(run(Goal, Id0, Mode, N), r(Answer, End)),
    ( arg(1, Goal, Answer), Id = End ; M is N + 1, '$run'(M, Goal, Id0, Mode, Id) ).

'$way_try'(More, S0, S) :-
    S0 = s(Id,Events,Mode,Notes,Ways),
    (   Ways == off -> S = S0 ; '$ask'(tries(Id-Ways, More), N), S = s(Id,Events,Mode,Notes,[try(Id, N)|Ways]) ).

'$way_open'(N, Shut, S0, S) :-
    S0 = s(Id,Events,Mode,Notes,Ways),
    (   Ways == off -> S = S0, Shut = off ; S = s(Id,Events,Mode,Notes,[open(Id, N)|Ways]), Shut = [shut(Id, N)|Ways] ).

'$way_shut'(Ways, s(Id,Events,Mode,Notes,_), s(Id,Events,Mode,Notes,Ways)).

% A hook answers with the values of the question's variables.

'$knows'(F, s(Id,_,_,_,_)) :-
    '$ask'(knows(F, Id), Answers),
    term_variables(F, Vs),
    member(Vs, Answers).

'$do'(A, S0, s(Id,Events,Mode,Notes,Ways)) :-
    \+ ( nonvar(A), '$is_goal'(A) ),
    '$way_try'(1, S0, s(Id0,Events,Mode,Notes,Ways)),
    '$ask'(poss(A, Id0, Mode), Answers),
    term_variables(A, Vs),
    member(t(Vs, Id), Answers).

'$is_goal'('!'(_)).
'$is_goal'('?'(_)).

'$goals'(Events, s(Id,First,_,_,_)) :- ( Id == 0 -> Events = First ; '$ask'(goals(Id), Events) ).

'$value'(Term, Value, S, S)         :- '$worked_out'(value(Term), Term, Value).
'$literal_value'(Term, Value, S, S) :- '$worked_out'(literal_value(Term), Term, Value).

'$worked_out'(Question, Term, Value) :-
    (   compound(Term)
    ->  '$ask'(Question, v(Vs, Value)),
        term_variables(Term, Vs)
    ;   Value = Term
    ).

'$watched'(Goal, S, S) :- \+ \+ '$watch'(Goal).

'$completes'(Relation, Task, S, S) :-
    S = s(Id,_,_,_,_),
    '$ask'(completes(Relation, Task, Id), true).

'$route'(Relation, Tasks, Route, S, S) :-
    S = s(Id,_,_,_,_),
    '$ask'(route(Relation, Tasks, Id), Route).

'$restless'(S, S) :-
    S = s(Id,_,_,_,_),
    '$ask'(restless(Id), true).

'$rule'(Name, S0, S) :- '$detail'(rule(Name), S0, S).

'$dropped'(Intention, s(Id,Events,Mode,Notes,Ways), s(Id,Events,Mode,[dropped(Intention)|Notes],Ways)).

'$detail'(Note, s(Id,Events,Mode,Notes0,Ways), s(Id,Events,Mode,Notes,Ways)) :-
    (   Mode == full
    ->  copy_term(Note, Copy),
        Notes = [Copy|Notes0]
    ;   Notes = Notes0
    ).

% call/N, where the goal is not known until it is reached. Goal is one that '$call'/1 has a clause for.

'$extended'(Closure, More, Goal) :-
    (   var(Closure) -> throw(error(instantiation_error, call))
    ;   callable(Closure) -> Closure =.. Parts0
    ;   throw(error(type_error(a_goal, Closure), call))
    ),
    append(Parts0, More, Parts),
    Whole =.. Parts,
    functor(Whole, Name, Arity),
    (   Whole = (Left ; Else), nonvar(Left), Left = (If -> Then) -> Goal = '$if'(If, Then, Else)
    ;   Whole = knows(Fluent), nonvar(Fluent), Fluent = goals(Events) -> Goal = '$events'(Events)
    ;   Whole == ! -> throw(error(domain_error(a_called_goal_without_a_cut, !), call))
    ;   '$callable'(Name, Arity) -> Goal = Whole
    ;   throw(error(existence_error(procedure, Name/Arity), call))
    ).
