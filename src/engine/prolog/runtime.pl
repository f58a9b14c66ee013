% What the translated clauses call. A situation is s(Id, Events, Mode, Notes, Ways): Id numbers it on the Rust side,
% Events is what sense_act had delivered in situation 0, and Notes is for the step's label, newest first.
% Mode is imagined within \+ and findall, and else says whether notes are wanted: full or quiet.
% Ways has the marks that ways.rs describes, newest first, or is off.

'$expands'(false).

% A question of the engine's may hold any term.
'$checked'(Goal) :- '$set_sto_as_unify', call(Goal).

'$go'([], S, pause(done, [], S)).
'$go'([Goal|Goals], S, Pause) :- '$resume'(Goal, S, Goals, Pause).

'$pause'(Kind, Goals, S, pause(Kind, Goals, S)).

% After a condition or a cut: what it has done must be done before the derivation goes on.
'$commit'(Goals, S, Pause) :- ( S = s(0,_,_,_,_) -> '$go'(Goals, S, Pause) ; Pause = pause(acted, Goals, S) ).

'$imagine'(s(Id,Events,_,Notes,Ways), s(Id,Events,imagined,Notes,Ways)).

'$cycle'(Cycle, s(Id,_,_,_,_)) :- '$ask'(cycle(Cycle, Id), true).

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
