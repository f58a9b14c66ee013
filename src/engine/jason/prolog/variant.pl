% What a variant needs besides hooks.pl.

'$expands'(true).

'$solved' :- '$fetch_global_var'('$depth', Depth), '$ask'(solved(Depth), _).

% A stage that may have work at another time, though the agent is the same, is tried again and again.
'$has_work'(Stage, S) :- '$ask'(weigh, _), \+ \+ ( '$weighs', '$shows'(S), has_work(Stage, S) ; '$ask'(is_unsteady, true) ).

% The intentions that a rule with .intend or the like is to see.
'$shows'(S) :- '$store_backtrackable_global_var'('$intentions', S).

knows(Formula) :- '$knows'(start, Formula).

'$knows'(From, Formula) :-
    '$fetch_global_var'('$depth', Depth),
    '$fetch_global_var'('$intentions', S),
    term_variables(Formula, Variables),
    '$ask'(knows(Depth, From, Formula, S), answer(Values, Next)),
    (   Variables = Values ; Next \== none, '$knows'(Next, Formula) ).

% A goal of which a built-in condition takes the first solution.
'$single'(Goal) :- findall(Goal, Goal, Solutions), ( Solutions = [_, _|_] -> '$ask'(alike(Solutions), _) ; true ).

% The goals that every prelude may call, unless it defines them.
'$given'(rule(Rule))                 :- '$rule'(Rule).
'$given'(choose(Goal))               :- ( '$fetch_global_var'('$selection', any) -> call(Goal) ; once(Goal) ).
'$given'(value(Term, Value))         :- '$host'(value(Term, Value)).
'$given'(literal_value(Term, Value)) :- '$host'(literal_value(Term, Value)).
'$given'(watched(Goal))              :- '$host'(watched(Goal)).
'$given'(restless)                   :- '$host'(restless).
'$given'(dropped(Intention))         :- '$attempt'(dropped(Intention), true).
