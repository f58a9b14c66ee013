% What library(situated) adds to a calculus: who acts, and who perceives what.
%
% The domain has by(Agent, A) for each action A of an agent, and may give perceived(Agent, F, T).

:- dynamic(perceived/3).

%% poss(Agent, A, S0, S): True iff Agent's doing A is possible in S0, and may lead to S.

poss(Agent, A, S0, S) :- poss(by(Agent, A), S0, S).

%% percept(Agent, F, S): True iff Agent perceives F in each world of S that may be the actual one.

percept(Agent, F, k(W, _)) :- time_of(W, T), perceived(Agent, F, T).
percept(Agent, F, any_of([W|Ws])) :-
    percept(Agent, F, k(W, _)),
    \+ ( member(V, Ws), \+ percept(Agent, F, k(V, _)) ).
