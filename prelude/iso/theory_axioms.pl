% ---- Ax_D: the theory ----

%% predicate(F, Kind): F is the theory's. It is static, or else a fluent or derived from one.
:- dynamic(predicate/2).

%% static_fact(F), derived(F, W): F is a fact; a rule gives F in the world W.
:- dynamic(static_fact/1).
:- dynamic(derived/2).

%% recursive(F, Component): The predicates of one component are defined through each other.
:- dynamic(recursive/2).

%% possible(A, W): The precondition axioms.
:- dynamic(possible/2).

%% causes(A, N, Effect, W): The effect axioms, by number.
:- dynamic(causes/4).

%% senses(A, When, N, F, W): The sensing result of A has F, which holds before its effects or after them.
:- dynamic(senses/5).

%% worlds_action(A), exogenous(A, W): Only the world does A; it can in W.
:- dynamic(worlds_action/1).
:- dynamic(exogenous/2).

%% initially_known(F), initial_world(Fs, Role): F holds in every initial world, and in this one so do Fs.
:- dynamic(initially_known/1).
:- dynamic(initial_world/2).

%% range(F, Range): The arguments of ~(F) range over declared(Sorts), or over the values that are found for them.
:- dynamic(range/2).

%% foreseen(F), loosely_derived(F, W): They are found among the fluents that may come true, by the rules without negations.
:- dynamic(foreseen/1).
:- dynamic(loosely_derived/2).
