% An agent as a logic program, Ax(P), joined to the axioms of its world, Ax_D, as in Michael Thielscher,
% "Integrating Action Calculi and AgentSpeak: Closing the Gap" (2010). Ask:
%
%   ?- agent_speak(s0, S).
%
% It is ISO Prolog, but for the flag occurs_check. After the two sets of axioms comes what is the same for every agent.

:- op(950, xfy, &).
:- op(700, xfx, <=).

% ---- Ax(P): the semantics and the program ----
%
% The last two arguments of a predicate are the situations that it starts and ends in. cycle/3 and choice/3 hand
% their goal to the search for runs. A one-letter atom in a list is bound by a goal, which Scryer 0.10 needs.
