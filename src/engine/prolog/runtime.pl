% What the translated clauses call. A situation is s(Id, Events, Mode, Notes): Id numbers it on the Rust side,
% Events is what sense_act had delivered in situation 0, and Notes is for the step's label, newest first.
% Mode is negated within \+, listed within findall, and else says whether notes are wanted: full or quiet.

'$expands'(false).

'$go'([], S, pause(done, [], S)).
'$go'([Goal|Goals], S, Pause) :- '$resume'(Goal, S, Goals, Pause).

% After a condition or a cut: what it has done must be done before the derivation goes on.
'$commit'(Goals, S, Pause) :- ( S = s(0,_,_,_) -> '$go'(Goals, S, Pause) ; Pause = pause(acted, Goals, S) ).

'$imagine'(Mode, s(Id,Events,_,Notes), s(Id,Events,Mode,Notes)).

'$cycle'(Cycle, s(Id,_,_,_)) :- '$ask'(cycle(Cycle, Id), true).

'$runs'(Goal, s(Id0,Events,Mode,Notes), s(Id,Events,Mode,Notes)) :- '$run'(0, Goal, Id0, Mode, Id).

'$run'(N, Goal, Id0, Mode, Id) :-
    '$ask'(run(Goal, Id0, Mode, N), r(Answer, End)),
    ( arg(1, Goal, Answer), Id = End ; M is N + 1, '$run'(M, Goal, Id0, Mode, Id) ).

% A hook answers with the values of the question's variables.

'$knows'(F, s(Id,_,_,_)) :-
    '$ask'(knows(F, Id), Answers),
    term_variables(F, Vs),
    member(Vs, Answers).

'$do'(A, s(Id0,Events,Mode,Notes), s(Id,Events,Mode,Notes)) :-
    \+ ( nonvar(A), '$is_goal'(A) ),
    '$ask'(poss(A, Id0, Mode), Answers),
    term_variables(A, Vs),
    member(t(Vs, Id), Answers).

'$is_goal'('!'(_)).
'$is_goal'('?'(_)).

'$goals'(Events, s(Id,First,_,_)) :- ( Id == 0 -> Events = First ; '$ask'(goals(Id), Events) ).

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
    S = s(Id,_,_,_),
    '$ask'(completes(Relation, Task, Id), true).

'$route'(Relation, Tasks, Route, S, S) :-
    S = s(Id,_,_,_),
    '$ask'(route(Relation, Tasks, Id), Route).

'$restless'(S, S) :-
    S = s(Id,_,_,_),
    '$ask'(restless(Id), true).

'$rule'(Name, S0, S) :- '$detail'(rule(Name), S0, S).

'$dropped'(Intention, s(Id,Events,Mode,Notes), s(Id,Events,Mode,[dropped(Intention)|Notes])).

'$detail'(Note, s(Id,Events,Mode,Notes0), s(Id,Events,Mode,Notes)) :-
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
