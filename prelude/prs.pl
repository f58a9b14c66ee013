% PRS: Lavindra de Silva, Felipe Meneguzzi and Brian Logan, "An Operational Semantics for a Fragment
% of PRS" (2018), section 3. A clause for each rule.
%
%   nil  act(A)  test(F)  wait(F)
%   post(Ev)               !ev, where Ev is event(E) or condition(F)
%   options(Ev, Tried)     ev : (Δ), where Δ is the relevant plan-rules, less those in Tried
%   try(G, P)              G ▷ P
%   waiting(F)             an adopted wait
%   preserve(X, P, F)      PRx(P, F), where X is passive or active
%   suspended(R, P)        R ⇝ P
%   graph(Vs, Ss, Ts, R)   a plan-body graph. Vs are its variables, and R hands its bindings back. Its current nodes
%                          are the states Ss, by number, and in Ts, on(T, P) for each transition T with its program.
%
% The program gives plan_rule(E, Id, Vs, GoalCondition), applicable(Id, Vs, InitialState, Instance),
% input(S, T), and transition(T, Vs0, Before, Program, After, Vs), where Vs is Vs0 as T leaves it.

:- cycle(sense/2).
:- choice(select/2).
:- selection(member/3).

%% agent_speak: True iff the agent can run to its end without dropping an intention.

agent_speak :- sense([], success).

%% sense(Is, Outcome): True iff it can do so from the intentions Is, just after an INT step.

% A_prs: EVENT, COND to the end, and then the next INT step.
sense(Is0, O) :-
    do(sense_act), knows(goals(Es)),
    adopted(Es, New), append(Is0, New, Is1), stable(Is1, Is),
    select(Is, O).

%% select(Is, Outcome): True iff it can do so from a sound configuration.

select([], success).
select(Is0, O0) :- int(Is0, O0, Is, O), sense(Is, O).
% A cycle spent on rule W moves no intention. If no other cycle is possible, and sensing again could change nothing
% (restless/0 asks that), the agent is stuck until the world acts.
select(Is, O) :- once(( member(P, Is), step(P, wait, _) )), \+ \+ ( int(Is, O, _, _) ; restless ), sense(Is, O).

%% int(Is0, Outcome0, Is, Outcome): True iff one intention of Is0 has its turn, and leaves Is.

int(Is0, O0, Is, O) :- member(P, Is0, Is1), turn(P, O0, Left, O), append(Is1, Left, Is).

turn(P0, O, [P], O) :- rule('A_int'), step(P0, work, P).
turn(P, O0, [], O)  :- blocked(P), rule('A_rem'), ( P == nil -> O = O0 ; dropped(P), O = failed ).

%% adopted(Events, Is): True iff Is has an intention for each event-goal among Events.

adopted([], []).
adopted([E|Es], Is) :- ( E = +(!(G)) -> rule('A_ev'), Is = [post(event(G))|Js] ; Is = Js ), adopted(Es, Js).

%% stable(Is0, Is): True iff Is is Is0 after every step P → P' with P' ≺ P.
% Their order does not matter. An ending wait may bind variables, so each of its answers is taken.

stable([], []).
stable([P0|Ps0], Ps) :-
    (   rule('A_cond'), step(P0, notice(F), P)
    ->  choose(knows(F)), stable([P|Ps0], Ps)
    ;   Ps = [P0|Ps1], stable(Ps0, Ps1)
    ).

%% step(P0, Kind, P): True iff program P0 can do one step and leave P.
% Kind is notice(F) if P ≺ P0, where F is what was waited for; wait for rule W; and else work.

% Section 3.1. The theory does add and del as silent actions.
step(act(+(B)), work, nil) :- ground(B), rule(add), do(+(B)).
step(act(-(B)), work, nil) :- ground(B), rule(del), do(-(B)).
step(act(A), work, nil)    :- ground(A), A \= +(_), A \= -(_), rule('A'), do(A).

step(post(event(E0)), work, options(event(E), [])) :-
    literal_value(E0, E), \+ \+ relevant(event(E), _, _, _), rule('Ev1').
step(post(condition(F0)), work, options(condition(F), [])) :-
    literal_value(F0, F), \+ \+ relevant(condition(F), _, _, _), rule('Ev2').

% The graph works on a copy of the goal, and hands its bindings back only when it ends.
step(options(Ev, Tried0), work, try(graph(Vs, [S], [], R), options(Ev, Tried))) :-
    copy_term(Ev, Local), choose(untried(Local, Tried0, Vs, S, Key)),
    rule('Sel'), sort([Key|Tried0], Tried),
    ( ground(Ev) -> R = true ; arg(1, Ev, Posted), arg(1, Local, Served), R = (!(Posted) = !(Served)) ).

step(try(G0, P), K, try(G, P)) :- rule('▷stp'), step(G0, K, G).
step(try(nil, _), work, nil)   :- rule('▷end').
step(try(G, P0), work, P)      :- G \== nil, rule('▷f'), step(P0, work, P), blocked(G).

% Section 3.2. enter/4 has G_start^P and G_stp^?, so that `run` takes the exits of a state in their order.
step(graph(Vs, Ss0, Ts, R), work, G) :-
    select(S, Ss0, Ss1), input(S, T), transition(T, Vs, [S|Before], P, _, _), without(Before, Ss1, Ss),
    enter(P, T, graph(Vs, Ss, Ts, R), G).
step(graph(Vs, Ss, Ts0, R), work, G) :-
    memberchk(on(_, nil), Ts0), select(on(T, nil), Ts0, Ts), rule('G_end^P'), leave(T, graph(Vs, Ss, Ts, R), G).
step(graph(Vs, Ss, Ts0, R), K, graph(Vs, Ss, Ts, R)) :- advance(Ts0, K, Ts).
step(graph(_, Ss, [], R), work, nil) :- \+ ( member(S, Ss), input(S, _) ), rule('G_end'), ( R == true -> true ; knows(R) ).

% Section 3.3
step(wait(F), work, waiting(F))    :- rule('W_adopt').
step(waiting(F), wait, waiting(F)) :- \+ knows(F), rule('W').
step(waiting(F), notice(F), nil)   :- known(F), rule('W_end').

step(preserve(X, post(Ev), F), work, preserve(X, P, F))  :- rule('Pr_adopt'), step(post(Ev), work, P).
step(preserve(X, P0, F), K, preserve(X, P, F))           :- P0 \= post(_), known(F), rule('Pr_stp'), step(P0, K, P).
step(preserve(_, nil, _), notice(true), nil)             :- rule('Pr_succ').
step(preserve(passive, P, F), notice(true), test(false)) :- under_way(P), ( known(F) -> blocked(P) ; true ), rule('Pr_fail').
step(preserve(active, P, F), notice(true), test(false))  :- under_way(P), known(F), blocked(P), rule('APr_fail').
step(preserve(active, P, F), notice(true), suspended(post(condition(G)), preserve(active, P, F))) :-
    under_way(P), \+ knows(F), rule('APr_sus'), copy_term(F, G).

step(suspended(R0, P), K, suspended(R, P))       :- rule('APr_sus^stp1'), step(R0, K, R).
step(suspended(R, _), notice(true), test(false)) :- R \== nil, blocked(R), rule('APr_sus^fail').
step(suspended(nil, P), notice(true), P)         :- rule('APr_unsus').
step(suspended(R, preserve(active, P0, F)), notice(G), suspended(R, preserve(active, P, F))) :-
    rule('APr_sus^stp2'), step(P0, notice(G), P).

%% enter(P, T, G0, G): True iff transition T, whose user program is P and whose inputs have left G0, leads to G.

enter(P, T, graph(Vs, Ss, Ts0, R), graph(Vs, Ss, Ts, R)) :-
    P \= test(_), \+ memberchk(on(T, _), Ts0), rule('G_start^P'), sort([on(T, P)|Ts0], Ts).
enter(test(F), T, G0, G) :- rule('G_stp^?'), ( F == true -> true ; knows(F) ), leave(T, G0, G).

%% leave(T, G0, G): True iff G is G0 with the outputs of T among its current nodes.

leave(T, graph(Vs0, Ss0, Ts, R), graph(Vs, Ss, Ts, R)) :-
    transition(T, Vs0, _, _, After, Vs), append(After, Ss0, Ss1), sort(Ss1, Ss).

%% advance(Ts0, Kind, Ts): True iff the program of one active transition can do a step.
% It matches in the head, since to bind a nested program would cost an occurs check at every level.

advance([on(T, P0)|Ts], K, [on(T, P)|Ts]) :- rule('G_stp^P'-T), step(P0, K, P).
advance([On, Next|Ts0], K, Ts)            :- advance([Next|Ts0], K, Ts1), Ts = [On|Ts1].

without([], Ss, Ss).
without([S|Before], Ss0, Ss) :- select(S, Ss0, Ss1), without(Before, Ss1, Ss).

blocked(P)   :- \+ step(P, _, _).
under_way(P) :- P \== nil, P \= post(_).
known(F)     :- \+ \+ knows(F).

%% untried(Ev, Tried, Vs, S, Key): True iff Key is an applicable option for Ev that has not been tried.

untried(Ev, Tried, Vs, S, Key) :-
    relevant(Ev, Id, Vs, Theta), applicable(Id, Vs, S, Instance),
    \+ ( member(Earlier, Tried), subsumes_term(Earlier, Id-Theta-Instance) ),
    copy_term(Id-Theta-Instance, Key).

%% relevant(Ev, Id, Vs, Theta): True iff plan-rule Id is in Δ. One rule may serve a goal-condition in several ways, Theta.

relevant(event(E), Id, Vs, [])        :- plan_rule(E, Id, Vs, _).
relevant(condition(F), Id, Vs, Theta) :- plan_rule(_, Id, Vs, C), closes([rule-C, goal-not(F)], []), copy_term(C, Theta).

%% closes(Formulas, Literals): True iff each branch of the tableau holds a contradiction, so that Cθ ⊨ F.

closes([Side-F|Fs], Ls) :-
    nonvar(F), \+ ( F = not(G), var(G) ),
    (   both(F, A, B)   -> closes([Side-A, Side-B|Fs], Ls)
    ;   either(F, A, B) -> closes([Side-A|Fs], Ls), closes([Side-B|Fs], Ls)
    ;   absurd(F)       -> true
    ;   member(Other-L, Ls), opposite(F, O), ( Other == Side -> O == L ; unify_with_occurs_check(O, L) )
    ;   closes(Fs, [Side-F|Ls])
    ).

both(A & B, A, B).
both(not('|'(A, B)), not(A), not(B)).
both(not(not(A)), A, true).

either('|'(A, B), A, B).
either(not(A & B), not(A), not(B)).

absurd(false).
absurd(not(true)).
absurd(not(C)) :- ground(C), functor(C, Sign, 2), memberchk(Sign, [<, <=, >, >=, =, ==, \=, \==]), knows(C).

opposite(not(A), A).
opposite(~(A), A).
opposite(A, not(A)).
opposite(A, ~(A)).

%% member(X, Xs, Ys): True iff Ys is Xs without X.

member(X, [X|Xs], Xs).
member(X, [Y|Xs], [Y|Ys]) :- member(X, Xs, Ys).

%% What a property may ask about the goal at which resolution has paused.

finished(select([], _)).

failed(Paused) :- arg(2, Paused, failed).

desires(Paused, G) :- started(Paused, P), ( P = post(Ev) ; P = options(Ev, _) ), arg(1, Ev, G).

intends(Paused, G) :- started(Paused, try(_, options(Ev, _))), arg(1, Ev, G).

started(Paused, P) :- arg(1, Paused, Is), member(I, Is), within(I, P).

within(P, P).
within(try(G, _), P)          :- within(G, P).
within(graph(_, _, Ts, _), P) :- member(on(_, Q), Ts), within(Q, P).
within(preserve(_, Q, _), P)  :- within(Q, P).
within(suspended(R, Q), P)    :- ( within(R, P) ; within(Q, P) ).
