% Goal-directed 3APL: Mehdi Dastani, M. Birna van Riemsdijk, Frank Dignum and John-Jules Ch. Meyer,
% "A Programming Language for Cognitive Agents: Goal Directed 3APL" (2004). A clause for each rule of
% section 3.2, under the deliberation of sections 4 and 5.
%
%   Gs    the goal base: goal(Phi) for each conjunction of ground atoms
%   Rs    rule(Id) for each rule whose head is ⊤, so that fairness can speak of it
%   Ps    the plan base: plan(Steps, Kappa, Origin), where the goal query Kappa is a list of conjunctions,
%         and Origin is the rule(Id) that selected a plan for no goal, or none
%
% A step is act(A), test(F), abstract(P), if(F, Steps, Steps), while(F, Steps) or either(Steps, Steps).
% The substitution θ is Prolog's own. The program gives initial_goal(Phi) and initial_plan(Steps),
% and goal_revision/4, plan_selection/4 and plan_revision/4, each with an Id, a head, a guard and a body.

:- extends(belief_queries).
:- cycle(sense/3).
:- choice(select/3).
:- selection(member/3).

%% agent_speak: True iff the agent can come to have no goal, no plan and no rule to apply.

agent_speak :-
    findall(Phi, ( initial_goal(Phi0), literal_value(Phi0, Phi) ), Phis), added(Phis, [], Gs),
    findall(rule(Id), ( goal_revision(Id, [], _, _) ; plan_selection(Id, [], _, _) ), Rs),
    findall(plan(P, [], none), initial_plan(P), Ps),
    sense(Gs, Rs, Ps).

%% sense(Gs, Rs, Ps): True iff it can do so once it has sensed, and dropped the goals that it believes (Definition 14).

sense(Gs0, Rs, Ps0) :-
    do(sense_act), knows(goals(Es)),
    posted(Es, Phis), added(Phis, Gs0, Gs1), unreached(Gs1, Gs),
    tidied(Ps0, Gs, Ps),
    select(Gs, Rs, Ps).

select([], Rs, [])   :- \+ transition([], Rs, [], _, _).
select(Gs0, Rs, Ps0) :- transition(Gs0, Rs, Ps0, Gs, Ps), sense(Gs, Rs, Ps).

%% transition(Gs0, Rs, Ps0, Gs, Ps): True iff one transition leads from the bases Gs0 and Ps0 to Gs and Ps.

% Definition 20
transition(Gs0, Rs, Ps, Gs, Ps) :-
    source(Gs0, Rs, Source),
    choose((
        goal_revision(Id, Head, Guard, Body0), prompts(Source, Id, Head, Gs0), believed(Guard),
        literal_value(Body0, Body), \+ ( member(Phi, Body), knows(Phi) ),
        findall(goal(G), ( member(goal(G), Gs0), \+ replaced(G, Head, Body) ), Gs1), added(Body, Gs1, Gs),
        may_revise(Gs0, Gs)
    )),
    rule('goal revision').
% Definition 23
transition(Gs, Rs, Ps0, Gs, Ps) :-
    source(Gs, Rs, Source), ( Source = rule(_) -> Origin = Source ; Origin = none ),
    choose((
        plan_selection(Id, Kappa, Guard, P), prompts(Source, Id, Kappa, Gs),
        may_select(plan(P, Kappa, Origin), Gs, Ps0), believed(Guard)
    )),
    rule('plan selection'), append(Ps0, [plan(P, Kappa, Origin)], Ps).
% Definition 16
transition(Gs, _, Ps0, Gs, Ps) :-
    member(Plan, Ps0, Ps1), Plan = plan(P0, Kappa, Origin),
    rule('plan base'), step(P0, Kappa-Gs, P), append(Ps1, [plan(P, Kappa, Origin)], Ps).

%% step(P0, Kappa-Gs, P): True iff the plan P0, which is for Kappa, can do one step and leave P.
% Each clause keeps the rest of the plan, which is the first rule of Definition 19.

% Definition 22
step(P0, Kappa-Gs, P) :-
    choose(( plan_revision(_, Head, Guard, Body), prefix(Head, P0, Rest), believed(Guard) )),
    desired(Kappa, Gs), rule('plan revision'), append(Body, Rest, P).
% Definition 17
step([act(A)|P], Kappa-Gs, P) :- desired(Kappa, Gs), rule(action-A), do(A).
% Definition 18
step([test(F)|P], _, P) :- rule(test-F), believed(F).
% Definition 19
step([if(F, Then, _)|Rest], _, P)    :- locally(F, Then, P1), rule('if true'-F), append(P1, Rest, P).
step([if(F, _, Else)|Rest], _, P)    :- \+ believed(F), rule('if false'-F), append(Else, Rest, P).
step([while(F, Body)|Rest], _, P)    :- locally(F, Body, P1), rule('while true'-F), append(P1, [while(F, Body)|Rest], P).
step([while(F, _)|P], _, P)          :- \+ believed(F), rule('while false'-F).
% Rules 5 and 6 of Definition 11 in van Riemsdijk, Dastani and Meyer, "Subgoal Semantics in Agent Programming"
step([either(P0, _)|Rest], Aim, P)   :- rule('choice left'), step(P0, Aim, P1), append(P1, Rest, P).
step([either(_, P0)|Rest], Aim, P)   :- rule('choice right'), step(P0, Aim, P1), append(P1, Rest, P).

%% locally(F, P0, P): True iff F is believed under a substitution τ, and P is P0τ. No other part of the plan sees τ.

locally(F, P0, P) :- term_variables(F-P0, Vs), copy_term(Vs-F-P0, Ws-G-P), believed(G), rejoined(Ws, Vs).

rejoined([], []).
rejoined([W|Ws], [V|Vs]) :- ( var(W) -> W = V ; true ), rejoined(Ws, Vs).

%% prefix(Head, P, Rest): True iff Head unifies with the start of the plan P, whose arithmetic is worked out.

prefix([], Rest, Rest).
prefix([H|Hs], [S|Ss], Rest) :-
    (   ( H = act(A), S = act(B) ; H = abstract(A), S = abstract(B) )
    ->  functor(B, Name, Arity), functor(A, Name, Arity), literal_value(B, C), unify_with_occurs_check(A, C)
    ;   unify_with_occurs_check(H, S)
    ),
    prefix(Hs, Ss, Rest).

%% desired(Kappa, Gs): True iff each conjunction in Kappa follows from a single goal, and is not believed (Definition 15).

desired([], _).
desired([Phi|Kappa], Gs) :- member(goal(G), Gs), entails(G, Phi), \+ knows(Phi), desired(Kappa, Gs).

entails(G, Phi) :- ( nonvar(Phi), Phi = (A & B) -> entails(G, A), entails(G, B) ; conjunct(G, Phi) ).

conjunct(G, Atom) :- ( nonvar(G), G = (A & B) -> ( conjunct(A, Atom) ; conjunct(B, Atom) ) ; Atom = G ).

%% prompts(Source, Id, Kappa, Gs): True iff the head Kappa of rule Id holds, and starts from this goal or is ⊤.

prompts(rule(Id), Id, [], _).
prompts(goal(G), _, [Phi|Kappa], Gs) :- desired([Phi], [goal(G)]), desired(Kappa, Gs).

source(Gs, Rs, Source) :- ( member(Source, Rs, _) ; member(Source, Gs, _) ).

%% replaced(G, Head, Body): True iff a goal revision rule with this head and body removes the goal G.

replaced(G, Head, Body) :- among(G, Head), \+ among(G, Body).

among(G, Phis) :- member(Phi, Phis), entails(G, Phi), entails(Phi, G).

%% added(Phis, Gs0, Gs): True iff Gs is the union of the goal base Gs0 and the goals Phis.

added([], Gs, Gs).
added([Phi|Phis], Gs0, Gs) :-
    ( member(goal(G), Gs0), among(G, [Phi]) -> Gs1 = Gs0 ; append(Gs0, [goal(Phi)], Gs1) ), added(Phis, Gs1, Gs).

%% posted(Events, Phis): True iff Phis are the goals among Events.

posted([], []).
posted([E|Es], Phis) :- ( E = +(!(Phi)) -> Phis = [Phi|More] ; Phis = More ), posted(Es, More).

%% unreached(Gs0, Gs): True iff Gs are the goals of Gs0 that are not believed.

unreached([], []).
unreached([goal(Phi)|Gs0], Gs) :- ( knows(Phi) -> Gs = More ; Gs = [goal(Phi)|More] ), unreached(Gs0, More).

%% tidied(Ps0, Gs, Ps): True iff Ps is the set of the plans in Ps0 that are not empty, and are kept.

tidied([], _, []).
tidied([Plan|Ps0], Gs, Ps) :-
    Plan = plan(P, Kappa, _),
    (   P \== [], \+ ( member(plan(Q, Other, _), Ps0), Q-Other == P-Kappa ), kept(Kappa, Gs)
    ->  Ps = [Plan|Ps1]
    ;   Ps = Ps1
    ),
    tidied(Ps0, Gs, Ps1).

%% The deliberation: one plan at a time for each goal, no left-over plan, and no rule that would change nothing.

may_select(Plan, Gs, Ps) :- Plan \= plan([], _, _), \+ ( member(Other, Ps), rivals(Plan, Other, Gs) ).

rivals(plan(_, _, rule(Id)), plan(_, _, rule(Id)), _).
rivals(plan(_, Kappa1, _), plan(_, Kappa2, _), Gs) :-
    member(goal(G), Gs), member(Phi1, Kappa1), entails(G, Phi1), member(Phi2, Kappa2), entails(G, Phi2).

kept(Kappa, Gs) :- desired(Kappa, Gs).

may_revise(Gs0, Gs) :- Gs \== Gs0.

%% member(X, Xs, Ys): True iff Ys is Xs without X.

member(X, [X|Xs], Xs).
member(X, [Y|Xs], [Y|Ys]) :- member(X, Xs, Ys).

%% What a property may ask about the goal at which resolution has paused.

finished(select([], Rs, [])) :- \+ transition([], Rs, [], _, _).

desires(Paused, G) :- arg(1, Paused, Gs), desired([G], Gs).

intends(Paused, G) :- arg(3, Paused, Ps), member(plan(_, Kappa, _), Ps), member(Phi, Kappa), entails(Phi, G).
