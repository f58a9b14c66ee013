% AgentSpeak(L): Figure 2 of Michael Thielscher, "Integrating Action Calculi and AgentSpeak:
% Closing the Gap" (2010), clause for clause.
%
% D is a list of desires and I a list of intentions. An intention is a stack of plan bodies.
% A desire (Event, Intention) is an event and the intention that waits for it.

:- cycle(sense/2).
:- selection(member/3).

%% agent_speak: True iff the agent can run to its end.

agent_speak :- sense([], []).

%% sense(D, I): True iff the agent can run to its end from the start of a cycle.

sense(D, I) :- do(sense_act), knows(goals(E)), append(D, E, F), select(F, I).

%% select(D, I): True iff it can do so after sensing.

select([], []).
select([], [I|J]) :- act([], [I|J]).
select(D, I)      :- member((X, J), D, E), procedure(X, P), serving(X, J, K), act(E, [[P|K]|I]).

%% act(D, I): True iff it can do so after selecting.

act(D, I) :- member([], I, J), sense(D, J).
act(D, I) :- member([[]|P], I, J), served(P, Q), sense(D, [Q|J]).
act(D, I) :- member([[A|P]|Q], I, J), do(A), sense(D, [[P|Q]|J]).
act(D, I) :- member([[?(F)|P]|Q], I, J), knows(F), sense(D, [[P|Q]|J]).
act(D, I) :- member([[!(F)|P]|Q], I, J), literal_value(F, G), rest(P, Q, R), sense([(+(!(G)), R)|D], J).

%% append(D, E, F): True iff F is D with an external desire for each event in E.

append(D, [], D).
append(D, [G|H], [(G, [])|E]) :- append(D, H, E).

%% member(X, Xs, Ys): True iff Ys is Xs without X.

member(X, [X|Xs], Xs).
member(X, [Y|Xs], [Y|Ys]) :- member(X, Xs, Ys).

% Figure 2 ends here.

%% rest(P, Q, R): True iff R is the stack Q under what is left of a body, P.
% A finished body is dropped, so that tail recursion has finitely many states.

rest([], Q, Q).
rest([S|P], Q, [[S|P]|Q]).

%% serving(X, J, K): True iff K is the stack J, marked for(Goals) if a property asks whether the goal X is intended.
%% served(K, J): True iff J is the stack K without its mark.

serving(X, J, K) :-
    (   X = +(!(G)), watched(G)
    ->  (   J = [for(Gs)|L]
        ->  ( member(H, Gs), H == G -> K = J ; K = [for([G|Gs])|L] )
        ;   K = [for([G])|J]
        )
    ;   K = J
    ).

served(K, J) :- ( K = [for(_)|L] -> J = L ; J = K ).

%% desires(Cycle, G), intends(Cycle, G): True iff the goal G is pending, or a plan for it is under way.

desires(sense(D, _), G) :- member((+(!(G)), _), D).

intends(sense(D, I), G) :- ( member(J, I) ; member((_, J), D) ), member(for(Gs), J), member(G, Gs).
