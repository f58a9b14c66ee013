% Prolog's side of the host. A question is answered with the values of its variables, or with `no`.
%
% The global '$depth' counts the do/1 goals of the derivation in hand, and backtracking resets it. Each question says
% it, so the host knows what to take back.

'$expands'(false).

% The host unifies the program's terms, so Prolog needs no occurs check, which would walk the intentions at each binding.
'$cycle'(Selection, Notes, Stages, S0, S, Work) :-
    set_prolog_flag(occurs_check, false),
    '$store_backtrackable_global_var'('$depth', 0),
    '$store_backtrackable_global_var'('$selection', Selection),
    '$store_backtrackable_global_var'('$notes', Notes),
    '$shows'(S0),
    cycle(Stages, S0, S),
    (   '$has_work'(deliberate, S) -> Work = [deliberate|More] ; Work = More ),
    (   '$has_work'(act, S) -> More = [act] ; More = [] ),
    '$solved'.

do(Command) :-
    (   nonvar(Command), Command = attempt(Inner, Truth) -> '$attempt'(Inner, Truth) ; '$attempt'(Command, true) ).

'$attempt'(Command, Truth) :-
    '$fetch_global_var'('$depth', Depth),
    term_variables(Command, Variables),
    '$ask'(do(Depth, Command), [Deeper|Answer]),
    '$store_backtrackable_global_var'('$depth', Deeper),
    (   Answer == no -> Truth = false ; Truth = true, Variables = Answer ).

'$host'(Question) :-
    '$fetch_global_var'('$depth', Depth), term_variables(Question, Variables), '$ask'(host(Depth, Question), Variables).

'$rule'(Rule) :- ( '$fetch_global_var'('$notes', true) -> '$attempt'(rule(Rule), true) ; true ).

% member/2, from a place that the host picks. Once there is a solution, the other options are left to the other picks.
'$any'(Option, Options) :-
    (   Options \= [_, _|_] -> Options = [Option]
    ;   '$fetch_global_var'('$weighs', _) -> '$ask'(weigh_options, _), member(Option, Options)
    ;   length(Options, Count), '$ask'(pick(Count), [Place|Solved]),
        length(Front, Place), append(Front, [First|Back], Options),
        (   Option = First ; append(Back, Front, Others), member(Option, Others), '$ask'(count_solutions, Solved) )
    ).

% What follows only asks whether there is work.
'$weighs' :- '$store_backtrackable_global_var'('$weighs', true).
