% Applies a theory's goal_expansion/2, which is '$goal_expansion'/2 here, wherever Scryer's loader would.

'$expanded_clause'((Head :- Body), (Head :- New)) :- '$expanded'(Body, New).

'$expanded'(Goal, New) :-
    (   \+ callable(Goal) -> New = Goal
    ;   '$goal_expansion'(Goal, Next) -> '$expanded'(Next, New)
    ;   '$meta_arguments'(Goal, Kinds)
    ->  Goal =.. [Name|Args], lists:maplist(user:'$expanded', Kinds, Args, NewArgs), New =.. [Name|NewArgs]
    ;   New = Goal
    ).

'$meta_arguments'(Goal, Kinds) :-
    (   lists:member(Goal-Kinds, [(_, _)-[0, 0], (_ ; _)-[0, 0], (_ -> _)-[0, 0], (\+ _)-[0], (_^_)-[?, 0], (_:_)-[?, 0]])
    ;   predicate_property(Goal, meta_predicate(Pattern)), Pattern =.. [_|Kinds]
    ).

% A closure is expanded when it is called. Until then it is hidden, or Scryer would link it to its predicate.
'$expanded'(Kind, Arg, New) :-
    (   ( Kind == 0 ; Kind == (^) ) -> '$expanded'(Arg, New)
    ;   integer(Kind), callable(Arg), Arg =.. Given, lists:length(More, Kind), lists:append(Given, More, All),
        Goal =.. All, \+ \+ '$goal_expansion'(Goal, _)
    ->  New = '$later'(Arg)
    ;   New = Arg
    ).
