% What the translated clauses call. A situation is s(Id, Events, Mode, Notes, Ways): Id numbers it on the Rust side,
% Events is what sense_act had delivered in situation 0, and Notes is for the step's label, newest first.
% Mode is imagined within \+ and findall, and else says whether notes are wanted: full or quiet.
% Ways has the marks that ways.rs describes, newest first, or is off.

'$expands'(false).

'$go'([], S, pause(done, [], S)).
'$go'([Goal|Goals], S, Pause) :- '$resume'(Goal, S, Goals, Pause).

% After a condition or a cut: what it has done must be done before the derivation goes on.
'$commit'(Goals, S, Pause) :- ( S = s(0,_,_,_,_) -> '$go'(Goals, S, Pause) ; Pause = pause(acted, Goals, S) ).

'$imagine'(s(Id,Events,_,Notes,Ways), s(Id,Events,imagined,Notes,Ways)).

'$cycle'(Cycle, s(Id,_,_,_,_)) :- '$ask'(cycle(Cycle, Id), true).

% A condition that may act without end. It has Prolog's answers until Prolog would loop, and from then on those with
% the fewest actions first. inner.rs keeps what has been seen.

'$search'(Answer, Goal, S0, S) :-
    '$ask'(search, Search),
    (   '$depth_first'(Search, Answer, Goal, S0, S)
    ;   '$ask'(search(Search, again(m(Answer, [Goal]), S0)), true),
        '$breadth_first'(Search, Answer, S)
    ).

'$depth_first'(Search, Answer, Goal, S0, S) :-
    '$descend'(Search, 0, Answer, [Goal], S0, End),
    ( End == loops -> !, false ; S = End ).

'$descend'(Search, Depth, Answer, Goals0, S0, End) :-
    '$go'(Goals0, S0, pause(_, Goals, S)),
    arg(1, S, Id),
    '$ask'(search(Search, visit(m(Answer, Goals), Id, Depth)), Visit),
    (   Visit == loops -> End = loops
    ;   Visit == new, ( Goals == [] -> End = S ; Next is Depth + 1, '$descend'(Search, Next, Answer, Goals, S, End) )
    ).

'$breadth_first'(Search, Answer, S) :-
    repeat,
    '$ask'(search(Search, next), Next),
    (   Next = m(Given, Goals0)-S0
    ->  (   Goals0 == [] -> Answer = Given, S = S0
        ;   '$go'(Goals0, S0, pause(_, Goals, S1)), '$ask'(search(Search, queue(m(Given, Goals), S1)), _), false
        )
    ;   !, false
    ).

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

'$do'(A, S0, S)     :- '$act'(poss, A, S0, S).
'$do_any'(A, S0, S) :- ( var(A) -> '$act'(any, A, S0, S) ; '$act'(poss, A, S0, S) ).

'$act'(Range, A, S0, s(Id,Events,Mode,Notes,Ways)) :-
    \+ ( nonvar(A), '$is_goal'(A) ),
    '$way_try'(1, S0, s(Id0,Events,Mode,Notes,Ways)),
    '$ask'(poss(A, Id0, Mode, Range), Answers),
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
