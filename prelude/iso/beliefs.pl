% ---- Knows and Poss ----
%
% A situation is progressed, to s(Beliefs, Knowledge, Events, Last): the program's beliefs that can change, what is
% known of the theory's fluents, the events that the agent has not taken in, and did(Action, Before) or none.

initial(s(Beliefs, Knowledge, Events, none)) :-
    belief_base(Base),
    answers(Belief, initial_belief(Base, Belief), Beliefs),
    initial_knowledge(Knowledge),
    findall(Event, initial_event(Event), Events).

progressed(s(Beliefs, Knowledge, Events, _), s(Beliefs, Knowledge, Events, none)).

%% events(Events, S0, S): The paper's knows(goals(Events)). Each event is taken in once.

events(Events, s(Beliefs, Knowledge, Events, Last), s(Beliefs, Knowledge, [], Last)).

%% knows(F, S): True iff the condition F is known in S, literal by literal.

knows(F, S) :- must_be_progressed(S), ( ground(F) -> ( follows(F, S) -> true ) ; follows(F, S) ).

must_be_progressed(S) :- ( nonvar(S), S = s(_, _, _, _) -> true ; fault(progressed_situation, S) ).

follows(F, S) :-
    (   \+ parts(F, _, _) -> fault(condition, F)
    ;   F == true         -> true
    ;   F == false        -> fail
    ;   F = (A & B)       -> knows(A, S), knows(B, S)
    ;   F = '|'(A, B)     -> ( knows(A, S) ; knows(B, S) )
    ;   F = not(A)        -> \+ knows(A, S)
    ;   is_comparison(F)  -> compares(F)
    ;   literal_value(F, L), has_name(L), S = s(Beliefs, Knowledge, _, _),
        ( theory_knows(L, Knowledge) ; static_belief(L) ; member(L, Beliefs) ; derived_belief(L, S) )
    ).

has_name(L) :- nonvar(L), \+ ( L = ~(F), var(F) ).

%% poss(A, S0, S): True iff the action A is known to be possible in S0, and may lead to S.

poss(Step, S0, S) :-
    must_be_progressed(S0),
    \+ ( nonvar(Step), is_other_step(Step) ),
    literal_value(Step, A),
    (   A == sense_act, \+ result(A, S0, _, _)
    ->  S0 = s(Beliefs, Knowledge, _, _)
    ;   result(A, S0, Beliefs, Knowledge)
    ),
    after(S0, Beliefs, Knowledge, did(A, S0), S).

%% happens(A, S0, S): True iff the world can do A in S0, which may lead to S.

happens(A, S0, S) :-
    S0 = s(Beliefs, Knowledge0, _, _), theory_happens(A, Knowledge0, Knowledge), after(S0, Beliefs, Knowledge, none, S).

%% restless(S): True iff to sense once more could change S.

restless(S0) :- poss(sense_act, S0, S1), progressed(S0, Before), progressed(S1, After), Before \== After.

result(A, S, Beliefs, Knowledge) :-
    S = s(Beliefs0, Knowledge0, _, _),
    (   ( \+ parts(A, _, _) ; is_comparison(A) ) -> fault(action, A)
    ;   functor(A, '.print', _) -> Beliefs = Beliefs0, Knowledge = Knowledge0
    ;   is_update(A)            -> update(A, Beliefs0, Effects), updated(Effects, Beliefs0, Beliefs), Knowledge = Knowledge0
    ;   once(declared_by(A, By)),
        (   By == program, action(A, Effects, S), updated(Effects, Beliefs0, Beliefs), Knowledge = Knowledge0
        ;   By == theory, theory_poss(A, Knowledge0, Knowledge), Beliefs = Beliefs0
        ;   By == nobody, Beliefs = Beliefs0, Knowledge = Knowledge0
        ),
        must_be_ground(A)
    ).

is_other_step(!(_)).
is_other_step('!!'(_)).
is_other_step(?(_)).
is_other_step(??(_)).
is_other_step('||'(_, _)).

is_update(+(_)).
is_update(-(_)).
is_update(-+(_)).

is_silent(A) :- ( A == sense_act ; is_update(A) ; functor(A, '.print', _) ).

update(+(B), _, [+(B)]).
update(-(B), Beliefs, Effects) :-
    (   has_name(B), \+ \+ member(B, Beliefs) -> member(B, Beliefs), Effects = [-(B)] ; Effects = [] ).
update(-+(B), _, [-(Any), +(B)]) :- must_be_ground(B), any_instance(B, Any).

any_instance(L, Any) :-
    (   L = ~(F) -> Any = ~(G), any_instance(F, G) ; functor(L, Name, Arity), functor(Any, Name, Arity) ).

%% updated(Effects, Fs0, Fs): The successor state axiom: F holds iff an effect adds it, or it held and none deletes it.

updated(Effects0, Fs0, Fs) :-
    literal_value(Effects0, Effects),
    findall(F, ( member(+(F), Effects), must_be_ground(F) ), Added),
    findall(F, ( member(F, Fs0), \+ ( member(-(G), Effects), has_name(G), G = F ) ), Kept),
    append(Added, Kept, All),
    sort(All, Fs).

must_be_ground(L) :- ( ground(L), parts(L, _, _) -> true ; fault(ground_literal, L) ).

%% after(S0, Beliefs, Knowledge, Last, S): True iff S has these, and the events that the change from S0 raises.

after(S0, Beliefs, Knowledge, Last, s(Beliefs, Knowledge, Events, Last)) :-
    S0 = s(Beliefs0, Knowledge0, Events0, _),
    (   Beliefs-Knowledge == Beliefs0-Knowledge0
    ->  Events = Events0
    ;   answers(Event, raised(Event, S0, s(Beliefs, Knowledge, [], none)), Raised), append(Events0, Raised, Events)
    ).

% A fault in the guard will show when the plan is chosen.
raised(Event, S0, S) :-
    watch(How, Change, Guard, Event),
    (   Change = +(F) -> only_in(How, F, S, S0) ; Change = -(F), only_in(How, F, S0, S) ),
    \+ \+ catch(knows(Guard, S), error(domain_error(_, _), _), true).

only_in(stored, F, s(With, _, _, _), s(Without, _, _, _)) :- member(F, With), \+ member(F, Without).
only_in(known, F, With, Without) :-
    answers(F, knows(F, With), These), findall(Key, ( knows(F, Without), key(F, Key) ), Those),
    member(G, These), key(G, Own), \+ member(Own, Those), F = G.
