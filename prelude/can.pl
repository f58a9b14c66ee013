% CAN and CANPlan: Sebastian Sardina and Lin Padgham, "A BDI agent programming language with failure
% handling, declarative goals, and planning" (2011), section 5 and appendix B. A clause for each rule.
%
%   nil  act(A)  test(F)  wait(F)  event(E)  seq(P, Q)  par(P, Q)  goal(S, P, F)  plan(P)
%   options(E, Tried)     e : (Δ), where Δ is the relevant plans, less the instances in Tried
%   try(P, Q)             P ▷ Q
%   pursue(S, P, Q, F)    the adopted goal Goal(S, P ▷ Q, F)
%
% The program gives relevant(E), and plan_rule(E, Id-Bindings, Body) for each applicable plan instance.

:- cycle(sense/2).
:- choice(select/2).
:- selection(member/3).

%% agent_speak: True iff the agent can run to its end without dropping an intention.

agent_speak :- sense([], success).

%% sense(Is, Outcome): True iff it can do so from the intentions Is, before it takes in events and updates its goals.

sense(Is0, O0) :-
    do(sense_act), knows(goals(Es)),
    maplist(ended, Is0, Is1), unblocked(Is1, Is2, O0, O1),
    foldl(adopt, Es, Is2-O1, Is-O),
    select(Is, O).

%% select(Is, Outcome): True iff it can do so once its goals are up to date.

select([], success).
% A_int
select(Is0, O) :- member(P0, Is0, Is1), step(bdi, P0, P), append(Is1, [P], Is), sense(Is, O).

%% step(Mode, P0, P): True iff program P0 can do one step and leave P. Mode is bdi, or plan within a lookahead.

step(M, P0, P) :- step_(P0, M, P).

step_(test(F), _, nil)        :- rule('?'-test(F)), knows(F).
step_(wait(F), _, nil)        :- rule('??'-wait(F)), knows(F).
step_(act(A), _, nil)         :- ground(A), action_rule(A, R), rule(R-act(A)), do(A).

step_(seq(P0, Q), M, seq(P, Q)) :- rule('Seq1'), step(M, P0, P).
step_(seq(nil, Q0), M, Q)       :- rule('Seq2'), step(M, Q0, Q).

step_(par(P0, Q), M, par(P, Q)) :- rule('||1'), step(M, P0, P).
step_(par(P, Q0), M, par(P, Q)) :- rule('||2'), step(M, Q0, Q).
step_(par(nil, nil), _, nil)    :- rule('||end').

step_(event(E0), _, options(E, [])) :- literal_value(E0, E), \+ \+ relevant(E), rule('Event'-event(E)).

% The plan works on a copy of the event, and hands its bindings back only in its last step.
step_(options(E, Tried), M, try(P, options(E, [Key|Tried]))) :-
    copy_term(E, Local),
    (   M == plan
    ->  untried(Local, Tried, Key, Body)
    ;   choose(untried(Local, Tried, Key, Body))
    ),
    rule('Sel'-Key),
    ( ground(E) -> P = Body ; P = seq(Body, test(E = Local)) ).

step_(try(P0, Q), M, try(P, Q)) :- rule('▷step'), step(M, P0, P).
step_(try(nil, _), _, nil)      :- rule('▷end').
step_(try(P, Q0), bdi, Q)       :- P \== nil, rule('▷rec'), step(bdi, Q0, Q), blocked(P).

step_(goal(S, event(E), F), bdi, pursue(S, P, P, F)) :- ground(S-F), open(S, F), rule('G_adopt'), step(bdi, event(E), P).
step_(goal(S, plan(P), F), bdi, pursue(S, plan(P), plan(P), F)) :-
    ground(S-F), open(S, F), rule('G_adopt'), \+ \+ step(bdi, plan(P), _).
step_(goal(S, _, _), bdi, nil)         :- known(S), rule('G_succ').
step_(goal(_, _, F), bdi, test(false)) :- known(F), rule('G_fail').
step_(goal(S, P, _), plan, seq(P, test(S))) :- rule('G_adopt^plan').

% Goal updates have ended each goal whose conditions hold, so these two need no guard.
step_(pursue(S, P0, Q, F), bdi, pursue(S, P, Q, F)) :- rule('G_step'), step(bdi, P0, P).
step_(pursue(S, P0, Q, F), bdi, pursue(S, P, Q, F)) :- blocked(P0), rule('G_restart'), step(bdi, Q, P).

step_(plan(P0), bdi, plan(P)) :-
    P0 \== nil, agenda(P0, Before), route(refine, Before, Route),
    rule('P'), step(plan, P0, P),
    agenda(P, After), on_route(Route, After), completes(refine, After).
step_(plan(P0), plan, plan(P)) :- rule('P_P'), step(plan, P0, P).
step_(plan(nil), _, nil)       :- rule('P_end').

action_rule(A, R) :- ( A = +(_) -> R = '+b' ; A = -(_) -> R = '-b' ; R = do ).

%% untried(E, Tried, Key, Body): True iff Key is an applicable plan instance for E that has not been tried.

untried(E, Tried, Key, Body) :-
    plan_rule(E, Instance, Body),
    \+ ( member(Earlier, Tried), subsumes_term(Earlier, Instance) ),
    copy_term(Instance, Key).

known(F)   :- \+ \+ knows(F).
open(S, F) :- \+ knows(S), \+ knows(F).

%% blocked(P): True iff P can do no step, and does not wait.

blocked(P) :- \+ step(bdi, P, _), \+ waiting(P).

waiting(wait(_)).
waiting(seq(nil, Q)) :- waiting(Q).
waiting(P)           :- P \= plan(_), part(P, Q), waiting(Q).

%% part(P, Q): True iff Q is a direct part of P that has been started.

part(seq(P, _), P).
part(par(P, _), P).
part(par(_, Q), Q).
part(try(P, _), P).
part(pursue(_, P, _, _), P).
part(plan(P), P).

%% ended(P0, P): True iff P is P0 without the adopted goals whose conditions hold, outermost first.

ended(P0, P) :- ( has_goal(P0) -> ended_(P0, P) ; P = P0 ).

% A_goal^5, by G_succ or G_fail
ended_(pursue(S, _, _, _), nil)         :- known(S), rule('A_goal^5'), rule('G_succ').
ended_(pursue(_, _, _, F), test(false)) :- known(F), rule('A_goal^5'), rule('G_fail').
ended_(pursue(S, P0, Q, F), pursue(S, P, Q, F)) :- open(S, F), ended(P0, P).
ended_(seq(P0, Q), seq(P, Q))   :- ended_(P0, P).
ended_(try(P0, Q), try(P, Q))   :- ended_(P0, P).
ended_(par(P0, Q0), par(P, Q))  :- ended(P0, P), ended(Q0, Q).

has_goal(P) :- ( P = pursue(_, _, _, _) -> true ; part(P, Q), has_goal(Q) ).

%% unblocked(Is0, Is, Outcome0, Outcome): True iff Is is Is0 without the intentions that are finished or have failed.

% A_goal^1
unblocked([], [], O, O).
unblocked([P|Ps], Is, O0, O) :-
    (   P == nil
    ->  unblocked(Ps, Is, O0, O)
    ;   \+ has_goal(P), blocked(P)
    ->  rule('A_goal^1'), dropped(P), unblocked(Ps, Is, failed, O)
    ;   Is = [P|Js], unblocked(Ps, Js, O0, O)
    ).

%% adopt(Event, Is0-Outcome0, Is-Outcome): True iff Is is Is0 with the intention that Event calls for, if any.

% A_ev
adopt(+(!(G)), Is0-O0, Is-O) :- unblocked([event(+(!(G)))], New, O0, O), append(Is0, New, Is).
% A_goal^2, A_goal^3
adopt(E, Is0-O, Is-O) :-
    ( E = +(B) -> B \= !(_), R = 'A_goal^2' ; E = -(_), R = 'A_goal^3' ),
    (   relevant(E), \+ ( member(P, Is0), top_event(P, Other), Other == E )
    ->  rule(R), append(Is0, [event(E)], Is)
    ;   Is = Is0
    ).
% A_goal^4
adopt(goal(S, Q, F), Is0-O, Is-O) :-
    (   open(S, F), step(bdi, goal(S, Q, F), P), \+ ( member(Other, Is0), Other == P )
    ->  rule('A_goal^4'), append(Is0, [P], Is)
    ;   Is = Is0
    ).

top_event(event(E), E).
top_event(options(E, _), E).
top_event(try(_, options(E, _)), E).

%% refine(Task, Subtasks): True iff one step of planning turns Task into the sequence Subtasks.
% completes/2 closes this relation: it is P →plan* nil.

refine(Task, Subtasks) :- step(plan, Task, P), agenda(P, Subtasks).

%% agenda(P, Tasks): True iff Tasks is what is left of P to a planner, who has no use for alternatives.

agenda(P, Tasks) :- agenda(P, Tasks, []).

agenda(P, Ts0, Ts) :-
    (   P = nil       -> Ts0 = Ts
    ;   P = seq(Q, R) -> agenda(Q, Ts0, Ts1), agenda(R, Ts1, Ts)
    ;   P = try(Q, _) -> agenda(Q, Ts0, Ts)
    ;   P = plan(Q)   -> agenda(Q, Ts0, Ts)
    ;   P = par(Q, R) -> agenda(Q, Qs), agenda(R, Rs),
                         (   Qs == [] -> append(Rs, Ts, Ts0)
                         ;   Rs == [] -> append(Qs, Ts, Ts0)
                         ;   sequence(Qs, Q1), sequence(Rs, R1), Ts0 = [par(Q1, R1)|Ts]
                         )
    ;   Ts0 = [P|Ts]
    ).

sequence([P], P).
sequence([P, Q|Qs], seq(P, R)) :- sequence([Q|Qs], R).

% A run keeps to one solution, since safe steps alone can go round in a circle.
on_route(any, _).
on_route(Agendas, A) :- Agendas \== any, once(( member(B, Agendas), subsumes_term(A, B), subsumes_term(B, A) )).

%% member(X, Xs, Ys): True iff Ys is Xs without X.

member(X, [X|Xs], Xs).
member(X, [Y|Xs], [Y|Ys]) :- member(X, Xs, Ys).

%% What a property may ask about the goal at which resolution has paused.

finished(select([], _)).

failed(Paused) :- arg(2, Paused, failed).

desires(Paused, G) :- active(Paused, P), ( P = event(+(!(G))) ; P = options(+(!(G)), _) ).

intends(Paused, G) :- active(Paused, P), ( P = try(_, options(+(!(G)), _)) ; P = pursue(_, _, options(+(!(G)), _), _) ).

active(Paused, P) :- arg(1, Paused, Is), member(I, Is), within(I, P).

within(P, Q) :- ( P = pursue(S, _, _, F) -> open(S, F) ; true ), ( Q = P ; part(P, R), within(R, Q) ).
