% ---- Ax_D: the program's own beliefs and actions ----

%% static_belief(F): Nothing changes the belief F.
:- dynamic(static_belief/1).

%% belief_base(N), initial_belief(N, F): A run may start with belief base N, which has F.
:- dynamic(belief_base/1).
:- dynamic(initial_belief/2).

%% derived_belief(F, S): A rule gives F.
:- dynamic(derived_belief/2).

%% initial_event(E): The first sense_act delivers E.
:- dynamic(initial_event/1).

%% declared_by(A, Who): The first clause that fits says whose axioms A has. If nobody's, it is possible and has no effect.
:- dynamic(declared_by/2).

%% action(A, Effects, S): A is possible in S, and has these effects.
:- dynamic(action/3).

%% watch(How, Change, Guard, E): That an instance is gained, +(F), or lost, -(F), raises E if Guard is known then.
:- dynamic(watch/4).
