% Subgoal achievement agents: M. Birna van Riemsdijk, Mehdi Dastani and John-Jules Ch. Meyer,
% "Subgoal Semantics in Agent Programming" (2005), section 3. A clause for each rule.
%
% A plan is a list of act(A), test(F) and achieve(P, Stage). Stage is new, or again once a plan has been
% generated for it; only `intends` looks at it. The program gives initial_plan(Steps) and
% plan_generation(P, Guard, Steps).

:- extends(belief_queries).
:- cycle(sense/1).
:- selection(member/3).

%% agent_speak: True iff the agent has a successful computation run (Definition 8).

agent_speak :- findall(P, initial_plan(P), Ps), append(Ps, Plan), sense([plan(Plan)]).

%% sense(Plans): True iff the one plan in Plans can be run to its end. An external goal joins that end.

sense(Plans) :-
    do(sense_act), knows(goals(Es)), member(plan(P0), Plans, _),
    findall(achieve(G, new), member(+(!(G)), Es), Posted), append(P0, Posted, P),
    proceed(P).

proceed([]).
proceed(P0) :- step(P0, P), sense([plan(P)]).

%% step(P0, P): True iff the plan P0 can do one step and leave P.

% Definition 5
step([act(A)|P], P) :- rule('action execution'-A), do(A).
% Definition 6
step([achieve(G, _)|P], P) :- \+ \+ knows(G), rule('subgoal achievement'-G).
% Definition 7
step([achieve(G0, _)|Rest], P) :-
    literal_value(G0, G), \+ knows(G), choose(( plan_generation(G, Guard, Body), believed(Guard) )),
    rule('plan generation'), append(Body, [achieve(G, again)|Rest], P).
% The extension that section 2 mentions
step([test(F)|P], P) :- rule(test-F), believed(F).

member(X, [X|Xs], Xs).

%% What a property may ask about the goal at which resolution has paused.

desires(sense([plan([achieve(G0, _)|_])]), G) :- literal_value(G0, G1), \+ knows(G1), G = G1.

intends(sense([plan([_|P])]), G) :- member(achieve(G, again), P).
