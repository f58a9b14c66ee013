% What the translated clauses call. A situation is s(Id, Events, Mode, Notes, Ways): Id numbers it on the Rust side,
% Events is what sense_act had delivered in situation 0, and Notes is for the step's label, newest first.
% Mode is imagined within \+ and findall, and else says whether notes are wanted: full or quiet.
% Ways has the marks that ways.rs describes, newest first, or is off.

'$expands'(false).

% One step, from m(Answer, Goals) or from what the last step has kept. pause.rs reads what it tells.
% This runs for each step, so it matches in heads and calls Scryer's own instructions, which are several times as fast.

'$step'(Given, How, S0, Told) :-
    '$occurs_check',
    '$given'(Given, Pending),
    '$term_variables'(Pending, Values),
    '$step'(Pending, How, Values, S0, Told).

'$step'(m(Answer, Goals0), How, Values, S0, Told) :-
    '$go'(Goals0, S0, Pause),
    '$paused'(How, Pause, Answer, Kind, Goals, S),
    '$changes'(Goals, Goals0, Changes),
    '$told'(S, Kind, Values, Changes, Told).

'$given'(kept, Pending)         :- '$fetch_global_var'('$kept', Pending).
'$given'(m(Answer, Goals), m(Answer, Goals)).

% With `onward`, a step goes on from the cycle to the choice, unless the world may have a say between them.
'$paused'(each, pause(Kind, Goals, S), _, Kind, Goals, S).
'$paused'(first, pause(Kind, Goals, S), Answer, Kind, Goals, S) :- '$store_global_var'('$kept', m(Answer, Goals)).
'$paused'(onward, Pause, Answer, Kind, Goals, S) :-
    (   '$sensed'(Pause, Goals0, S0), '$go'(Goals0, S0, Next) -> '$paused'(first, Next, Answer, Kind, Goals, S)
    ;   '$paused'(first, Pause, Answer, Kind, Goals, S)
    ).

'$sensed'(pause(cycle, Goals, s(Id0,Events,Mode,Notes,Ways)), Goals, s(Id,Events,Mode,Notes,Ways)) :-
    '$ask'(sensed(Id0), Id), integer(Id).

'$told'(s(Id,_,_,[],off), Kind, Values, Changes, t(Kind, Values, Changes, Id)) :- !.
'$told'(s(Id,_,_,Notes,Ways), Kind, Values, Changes, t(Kind, Values, Changes, Id, Notes, Ways)).

% '$changed'/3 has a clause for each cycle and choice, which gives the edits of its arguments.
'$changes'([New|News], [Old|Olds], c(First, Rest)) :- '$changed'(New, Old, First), !, '$edits'(News, Olds, Rest).
'$changes'(Goals, Old, Changes) :- '$edits'(Goals, Old, Changes).

% The edits that make New of Old: 0 if they are the same, 1 for [], and else n(New), or for lists k(…) to keep an item,
% d(…) to drop one and keep the next, and i(Item, …) to insert one.
'$edits'(New, Old, 0) :- New == Old, !.
'$edits'(New, Old, Edits) :- '$item_edits'(New, Old, Edits).

'$item_edits'(New, Old, Edits) :- nonvar(New), nonvar(Old), '$list_edits'(New, Old, Edits), !.
'$item_edits'(New, _, 1) :- New == [], !.
'$item_edits'(New, _, n(New)).

'$list_edits'([Item|News], [First|Olds], Edits) :- '$list_edits'(Item, News, First, Olds, Edits).

'$list_edits'(Item, News, First, Olds, k(More)) :- First == Item, !, '$item_edits'(News, Olds, More).
'$list_edits'(Item, News, _, Olds, d(More))     :- nonvar(Olds), '$starts'(Olds, Item, Later), !, '$edits'(News, Later, More).
'$list_edits'(Item, News, First, Olds, i(Item, More)) :- '$item_edits'(News, [First|Olds], More).

'$starts'([First|Later], Item, Later) :- First == Item.

'$checked'(Goal) :- '$set_sto_as_unify', call(Goal).

'$go'([], S, pause(done, [], S)).
'$go'([Goal|Goals], S, Pause) :- '$resume'(Goal, S, Goals, Pause).

'$pause'(Kind, Goals, S, pause(Kind, Goals, S)).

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

'$way_try'(_, S0, S) :- arg(5, S0, off), !, S = S0.
'$way_try'(More, s(Id,Events,Mode,Notes,Ways), s(Id,Events,Mode,Notes,[try(Id, N)|Ways])) :- '$ask'(tries(Id-Ways, More), N).

'$way_open'(N, Shut, S0, S) :-
    S0 = s(Id,Events,Mode,Notes,Ways),
    (   Ways == off -> S = S0, Shut = off ; S = s(Id,Events,Mode,Notes,[open(Id, N)|Ways]), Shut = [shut(Id, N)|Ways] ).

'$way_shut'(Ways, s(Id,Events,Mode,Notes,_), s(Id,Events,Mode,Notes,Ways)).

% A hook answers with the values of the question's variables. Prolog orders whole numbers as an agent does.
'$knows'(A < B, _)     :- integer(A), integer(B), !, A < B.
'$knows'('<='(A, B), _) :- integer(A), integer(B), !, A =< B.
'$knows'(A > B, _)     :- integer(A), integer(B), !, A > B.
'$knows'(A >= B, _)    :- integer(A), integer(B), !, A >= B.
'$knows'(F, s(Id,_,_,_,_)) :- '$ask'(knows(F, Id), Answers), '$answer'(Answers, F).

'$answer'([First|Others], Question) :- '$term_variables'(Question, Vs), '$one_of'(Others, First, Vs).

'$one_of'(_, Item, Item).
'$one_of'([Next|Others], _, Item) :- '$one_of'(Others, Next, Item).

'$do'(A, _, _)  :- nonvar(A), '$is_goal'(A), !, false.
'$do'(A, S0, S) :- '$act'(poss(A, Id, Mode), Id, Mode, S0, S).

'$do_any'(A, S0, S) :- ( var(A) -> '$act'(any(A, Id, Mode), Id, Mode, S0, S) ; '$do'(A, S0, S) ).

% A ground action that is possible is answered by the number of the next situation alone.
'$act'(Question, Id0, Mode, S0, s(Id,Events,Mode,Notes,Ways)) :-
    '$way_try'(1, S0, s(Id0,Events,Mode,Notes,Ways)),
    '$ask'(Question, Answers),
    (   integer(Answers) -> Id = Answers ; '$term_variables'(Question, Vs), member(t(Vs, Id), Answers) ).

'$is_goal'('!'(_)).
'$is_goal'('?'(_)).

'$goals'(Events, s(0,First,_,_,_)) :- !, Events = First.
'$goals'(Events, s(Id,_,_,_,_))    :- '$ask'(goals(Id), Events).

'$value'(Term, Value, S, S)         :- '$worked_out'(value(Term), Term, Value).
'$literal_value'(Term, Value, S, S) :-
    (   '$flat_value'(Term, Flat) -> Value = Flat ; '$worked_out'(literal_value(Term), Term, Value) ).

% Most goals have only constants, variables and sums of small whole numbers for arguments, and need no hook.
'$flat_value'(Term, Value) :-
    compound(Term), functor(Term, Name, Arity), \+ '$sign'(Name), functor(Value, Name, Arity), '$flat_args'(Arity, Term, Value).

'$flat_args'(0, _, _) :- !.
'$flat_args'(N, Term, Value) :-
    arg(N, Term, Arg), arg(N, Value, Flat),
    (   compound(Arg) -> '$small_sum'(Arg, Flat) ; \+ float(Arg), Flat = Arg ),
    M is N - 1, '$flat_args'(M, Term, Value).

'$small_sum'(X + Y, Z) :- integer(X), integer(Y), abs(X) + abs(Y) < 1000000000000000, Z is X + Y.
'$small_sum'(X - Y, Z) :- integer(X), integer(Y), abs(X) + abs(Y) < 1000000000000000, Z is X - Y.

'$sign'(+).
'$sign'(-).
'$sign'(*).
'$sign'(/).
'$sign'(**).

'$worked_out'(Question, Term, Value) :- compound(Term), !, '$ask'(Question, Answer), '$valued'(Answer, Term, Value).
'$worked_out'(_, Term, Term).

'$valued'(true, Term, Term).
'$valued'(g(Value), _, Value).
'$valued'(v(Vs, Value), Term, Value) :- '$term_variables'(Term, Vs).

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

'$rule'(_, S0, S)    :- arg(3, S0, quiet), !, S = S0.
'$rule'(Name, S0, S) :- '$detail'(rule(Name), S0, S).

'$dropped'(Intention, s(Id,Events,Mode,Notes,Ways), s(Id,Events,Mode,[dropped(Intention)|Notes],Ways)).

'$detail'(Note, s(Id,Events,full,Notes,Ways), S) :- !, copy_term(Note, Copy), S = s(Id,Events,full,[Copy|Notes],Ways).
'$detail'(_, S, S).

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
