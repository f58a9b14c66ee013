% Jason's reasoning cycle, for one agent. The rules are named as in Jason's operational semantics.
%
% cycle/3 is a relation between two lists of intentions, S0 and S. Each of its solutions is a move.
% The agent's host stands to it as a theory does to the other preludes. It holds the beliefs and the plan library, hands
% over alarms and messages, unifies as Jason does, and does the internal actions. knows/1 asks the host, or else the
% beliefs. do/1 changes the host, and backtracking takes that back.
%
% These are meant to be replaced, in a file that starts with `:- extends(jason).`
%
%   select_next/4     which event or intention comes next
%   eligible/3        which ones may
%   select_option/2   which applicable plan is taken
%   choose/2          which of several options, wherever --select leaves that open
%   arrive/3          what an alarm or a message does
%   step/3            what a step that holds no other does
%
% The host reads these terms, so a variant must keep their shapes:
%
%   Intention  i(Id, Status, Frames, Mode, Owner, Forks); an event is an intention that waits for a plan
%   Status     posted(Goal), ready, acted(Action, Outcome) or waiting(On, Limit, Elapsed)
%   Mode       free, suspended, or lingering for one step after an atomic plan
%   Owner      Id-Depth of the goal within which it reacts; or else, in a search, the fork that it has left; or none
%   Frame      f(Plan, Goal, Results, Variables, Steps, Scope, Atomic), innermost first; Goal is a copy
%              from when the plan was chosen
%   Goal       goal(Event, Results, Floor); Results stand for the variables that the caller left open;
%              for a failure, Floor is the number of frames below the failed goal, and else none
%   Event      event(add|remove|state, achieve|test|belief, Literal)
%   Step       at(Place, Formula)
%   Option     option(Plan, Scope, Variables, Goal), a plan with an answer to its context
%   Where      running(Intention, Others) in a step, or choosing(Plan, Variables, [Intention], Others) in a context
%
% The program gives plan(Plan, Variables, Event, Context, Steps, Traits). The host interleaves the agents' cycles, and a
% query's agent_speak is true of the runs that end with nothing left to do and nothing failed.

:- host(jason).

%% cycle(Stages, S0, S): True iff these stages of a reasoning cycle may turn S0 into S. A run takes all three at
%% once. A search takes one at a time, and so does a variant's run.

cycle(Stages, S0, S) :-
    (   memberchk(sense, Stages), knows(has_arrivals) -> take_arrivals(S0, S1) ; S1 = S0 ),
    (   memberchk(deliberate, Stages) -> deliberate(S1, S2) ; S2 = S1 ),
    (   \+ is_followed(Stages, S2) -> end_cycle(Stages, S2, S) ; S = S2 ).

is_followed([sense], S)      :- has_work(_, S).
is_followed([deliberate], S) :- has_work(act, S).

end_cycle(Stages, S0, S) :-
    (   knows(has_scopes) -> check_goal_conditions(S0, S1) ; S1 = S0 ),
    (   memberchk(act, Stages) -> act(S1, S2) ; S2 = S1 ),
    look(S2, S).

%% deliberate(S0, S), act(S0, S): True iff the stage may turn S0 into S.

deliberate(S0, S) :- if(select_next(events, S0, I, S1), (rule('SelEv'), take_up_event(I, S1, S)), S = S0).

act(S0, S) :- process_action(S0, S1), if(select_next(ready, S1, I, S2), (rule('SelInt'), execute(I, S2, S)), S = S1).

%% has_work(Stage, S): True iff the stage would do something.

has_work(deliberate, S) :- select_next(events, S, _, _).
has_work(act, S)        :- member(I, S), queue(I, acted).
has_work(act, S)        :- select_next(ready, S, _, _).

%% if(If, Then, Else): like (If -> Then ; Else), but it keeps every solution of If. The host solves If only once.

if(If, Then, _) :- If, Then.
if(If, _, Else) :- \+ If, Else.

%% tried(Formula, Where, Truth): True iff Jason finds Formula true, or false. What its internal actions do stays either way.

tried(Formula, Where, Truth) :- do(attempt(solve(Formula, Where), Truth)).

% ---- The selection functions ----

%% select_next(Queue, S0, I, S): True iff I may be the next of the queue `events` or `ready`, and S is S0 without it.

select_next(Queue, S0, I, S) :- knows(selection(jason)), eligible(Queue, S0, [Id|_]), take(Id, I, S0, S).
select_next(Queue, S0, I, S) :- \+ knows(selection(jason)), eligible(Queue, S0, Ids), choose(Ids, Id), take(Id, I, S0, S).

%% select_option(Options, Option): True iff the applicable plan Option may be taken.

select_option(Options, Option)    :- knows(selection(any)), choose(Options, Option).
select_option([Option|_], Option) :- \+ knows(selection(any)).

%% choose(Options, Option): True iff Option is one of Options. The host lets each come first, so no cut hides one.

choose(Options, Option) :- member(Option, Options).

%% eligible(Queue, S, Ids): True iff Ids are those of the queue, in its order. While an intention is atomic, the others
%% stand still.

eligible(Queue, S, Ids) :-
    (   member(A, S), is_atomic(A) -> Wanted = atomic ; Wanted = any ),
    findall(Id, (member(I, S), arg(1, I, Id), queue(I, Queue), ( Wanted == any -> true ; \+ \+ is_atomic(I) )), Ids).

%% take(Id, I, S0, S): True iff I is the intention Id of S0, and S has the others.

take(Id, I, [J|S0], S) :- ( arg(1, J, Id) -> I = J, S = S0 ; S = [J|S1], take(Id, I, S0, S1) ).

% ---- The queues ----

queue(i(_, _, _, suspended, _, _), parked).
queue(i(_, Status, _, Mode, _, _), Queue) :- Mode \== suspended, queue_for(Status, Queue).

is_in(Queue, I) :- queue(I, Queue).

queue_for(posted(_), events).
queue_for(acted(_, _), acted).
queue_for(waiting(_, _, _), parked).
queue_for(ready, ready).

is_atomic(i(_, _, _, lingering, _, _)).
is_atomic(i(_, _, [f(_, _, _, _, _, _, true)|_], _, _, _)).

ids(Test, S, Ids) :- findall(Id, (member(I, S), call(Test, I), arg(1, I, Id)), Found), sort(Found, Ids).

%% place(I, S0, S): True iff S is S0 with I at the back of its queue. One that has ended is gone.

place(i(Id, Status, Frames, Mode0, Owner, Forks), S0, S) :-
    (   Mode0 == lingering, Status \== ready -> Mode = free ; Mode = Mode0 ),
    I = i(Id, Status, Frames, Mode, Owner, Forks),
    (   Status == ready, Frames == [] -> S = S0 ; rank(I, Rank), insert(S0, Rank, I, S) ).

insert([], _, I, [I]).
insert([J|S0], Rank, I, S) :- rank(J, Other), ( Other @> Rank -> S = [I, J|S0] ; S = [J|S1], insert(S0, Rank, I, S1) ).

% Under --select jason a meta-event goes before the other events. Under the other rules a queue is ordered by Id.
rank(I, Major-Minor) :-
    queue(I, Queue),
    major(Queue, Major),
    (   ( Queue == parked ; \+ knows(selection(jason)) ) -> arg(1, I, Minor)
    ;   arg(2, I, posted(goal(event(state, _, _), _, _))) -> Minor = 0
    ;   Minor = 1
    ).

major(events, 0).
major(acted, 1).
major(parked, 2).
major(ready, 3).

with_status(Status, i(Id, _, Frames, Mode, Owner, Forks), i(Id, Status, Frames, Mode, Owner, Forks)).
with_frames(Frames, i(Id, Status, _, Mode, Owner, Forks), i(Id, Status, Frames, Mode, Owner, Forks)).
with_mode(Mode, i(Id, Status, Frames, _, Owner, Forks), i(Id, Status, Frames, Mode, Owner, Forks)).
with_forks(Forks, i(Id, Status, Frames, Mode, Owner, _), i(Id, Status, Frames, Mode, Owner, Forks)).

with_joined(_, I, I) :- arg(5, I, _-_).
with_joined(Joined, i(Id, Status, Frames, Mode, Owner, Forks), i(Id, Status, Frames, Mode, Joined, Forks)) :- Owner \= _-_.

with_steps(Steps, I0, I) :-
    arg(3, I0, [f(Plan, Goal, Results, Vs, _, Scope, Atomic)|Below]),
    with_frames([f(Plan, Goal, Results, Vs, Steps, Scope, Atomic)|Below], I0, I).

steps(i(_, _, [f(_, _, _, _, Steps, _, _)|_], _, _, _), Steps).

scope(i(_, _, [f(_, _, _, _, _, Scope, _)|_], _, _, _), Scope).
scope(i(_, _, [], _, _, _), []).

depth(i(_, _, Frames, _, _, _), Depth) :- length(Frames, Depth).

%% unwind(Depth, Frames0, Frames): True iff Frames are the outermost Depth of Frames0.

unwind(Depth, Frames0, Frames) :- length(Frames0, All), Gone is All - Depth, length(Top, Gone), append(Top, Frames, Frames0).

%% below(Frames0, Frames): True iff Frames are left when the top plan ends.

below([f(_, goal(_, _, none), _, _, _, _, _)|Frames], Frames).
below([f(_, goal(_, _, Floor), _, _, _, _, _)|Below], Frames) :- Floor \== none, unwind(Floor, Below, Frames).

%% advance(I0, I): True iff I is I0 after the step in hand.

advance(I0, I) :- with_status(ready, I0, I1), ( steps(I1, [_|Rest]) -> with_steps(Rest, I1, I) ; I = I1 ).

%% goals(I, Goals): True iff Goals are the pairs Goal-Depth of I, innermost first.

goals(i(_, Status, Frames, _, _, _), Goals) :-
    length(Frames, Depth), frame_goals(Frames, Depth, Own), posted_goals(Status, Depth, Own, Goals).

posted_goals(posted(Goal), Depth, Own, [Goal-Depth|Own]).
posted_goals(Status, _, Own, Own) :- Status \= posted(_).

frame_goals([], _, []).
frame_goals([Frame|Frames], Above, [Goal-Depth|Goals]) :-
    arg(2, Frame, Goal), Depth is Above - 1, frame_goals(Frames, Depth, Goals).

is_goal(event(add, Kind, _)) :- Kind \== belief.

has_trait(Plan, Trait) :- plan(Plan, _, _, _, _, Traits), memberchk(Trait, Traits).

% ---- Events ----

%% take_arrivals(S0, S): True iff S is S0 after every alarm, and one message.

take_arrivals(S0, S) :- take_alarms(S0, S1), take_message(S1, S2), notice(S2, S3), look(S3, S).

take_alarms(S0, S) :- ( do(alarm(Alarm)) -> arrive(Alarm, S0, S1), take_alarms(S1, S) ; S = S0 ).

take_message(S0, S) :- ( do(message(Message)) -> rule('ProcMsg'), arrive(Message, S0, S) ; S = S0 ).

%% arrive(Arrival, S0, S): True iff S is S0 after an event, a timeout or a reply. What brings no news is timeout(0).

arrive(event(Change, Kind, Literal), S0, S) :- raise(event(Change, Kind, Literal), S0, S).
arrive(timeout(Id), S0, S) :- ( take(Id, I, S0, S1) -> time_is_up(I, S1, S) ; S = S0 ).
arrive(answer(Id, Answer), S0, S) :-
    (   take(Id, I, S0, S1), arg(2, I, waiting(answer(Pattern), _, _)) -> take_reply(Pattern, Answer, I, S1, S) ; S = S0 ).

time_is_up(I, S0, S) :- waits_in_vain(I), vet_suspended(I), disappoint(wait_timeout, I, S0, S).
time_is_up(I, S0, S) :- \+ waits_in_vain(I), wake(I, 0, S0, S).

waits_in_vain(i(_, waiting(On, _, []), _, _, _, _)) :- On \== time.

take_reply(Pattern, Answer, I, S0, S) :-
    vet_suspended(I),
    (   knows(matches(Pattern, Answer)) -> wake(I, 0, S0, S) ; disappoint(ask_failed, I, S0, S) ).

vet_suspended(I) :- arg(4, I, suspended), do(depart(ended_while_suspended, I)).
vet_suspended(I) :- \+ arg(4, I, suspended).

%% raise(Event, S0, S): True iff S is S0 with Event waiting for a new intention.

raise(Event0, S0, S) :-
    copy_term(Event0, Event),
    announce(Event, S0, S1),
    (   knows(matters(Event)) -> start(Event, S1, S) ; S = S1 ).

start(Event, S0, S) :- do(number(Id)), place(i(Id, posted(goal(Event, [], none)), [], free, none, []), S0, S).

announce(Event, S0, S) :- \+ is_goal(Event), maplist(overhear(Event), S0, S).
announce(Event, S0, S) :-
    is_goal(Event), maplist(overhear(Event), S0, S1), meta(Event, pending, [], S1, S), do(watch_deadline(Event)).

% One that waits for the event takes its values, and wakes at the next look.
overhear(event(Change, Kind, Literal), I0, I) :-
    (   arg(2, I0, waiting(event(Change, Kind, Wanted), Limit, Elapsed)),
        copy_term(Literal, Heard),
        knows(matches(Wanted, Heard))
    ->  with_status(waiting(formula(true), Limit, Elapsed), I0, I)
    ;   I = I0
    ).

%% meta(Event, State, Reason, S0, S): True iff S is S0 with the event ^!g[state(State)], if a plan wants it.

meta(Event, State, Reason, S0, S) :-
    (   Event = event(Change, Kind, _), Kind \== belief, Change \== state, knows(meta_event(Event, State, Reason, Meta))
    ->  start(Meta, S0, S)
    ;   S = S0
    ).

tell_of(I, State, Reason, S0, S) :-
    (   goals(I, [goal(Event, _, _)-_|_]), is_goal(Event) -> meta(Event, State, Reason, S0, S) ; S = S0 ).

finished(Event, How, S0, S) :- meta(Event, How, [], S0, S1), meta(Event, finished, [], S1, S).

goal_ends(How, goal(Event, _, _)-_, S0, S) :- is_goal(Event), finished(Event, How, S0, S).
goal_ends(_, goal(Event, _, _)-_, S, S)    :- \+ is_goal(Event).

% ---- From an event to a plan ----

take_up_event(I, S0, S) :-
    I = i(Id, posted(goal(Event, _, _)), Frames, _, _, _),
    do(moves(Id)),
    (   is_atomic(I) -> do(vet_meta_events(I)) ; true ),
    (   Frames == [], Event = event(_, belief, _), knows(has_scopes) -> react_within_goals(I, S0, S1) ; S1 = S0 ),
    scope(I, Scope),
    if(select_plan(I, Scope, library, S1, Option), true, Option = none),
    follow_option(Option, Event, I, S1, S).

follow_option(option(Plan, Scope, Vs, Goal), _, I0, S0, S) :-
    adopt(option(Plan, Scope, Vs, Goal), I0, I, S0, S1), place(I, S1, S2), settle(S2, S).
follow_option(none, Event, I, S0, S) :- needs_plan(Event), lack_plan(I, S0, S1), apply_effects(S1, S).
% An event from outside that has no plan is passed over, and does not count.
follow_option(none, Event, I, S0, S) :- \+ needs_plan(Event), depth(I, 0), settle(S0, S1), deliberate(S1, S).
follow_option(none, Event, I0, S0, S) :-
    \+ needs_plan(Event), \+ depth(I0, 0), advance(I0, I), place(I, S0, S1), settle(S1, S).

needs_plan(event(Change, Kind, _)) :- Kind \== belief, Change \== state.

settle(S0, S) :- apply_effects(S0, S1), notice(S1, S).

%% select_plan(I, Scope, Source, S, Option): True iff Option may be taken for the event of I, or is `none` as no plan applies.
%% Source is `library`, or `scope` for subplans only.

select_plan(I, Scope, Source, S, Option) :-
    arg(2, I, posted(goal(Event, _, _))),
    rule('RelPl'), knows(candidates(Event, Scope, Source, Candidates)),
    rule('ApplPl'),
    (   knows(weighs_all_plans) -> options(Candidates, I, S, [], Options) ; first_option(Candidates, I, S, Options) ),
    selected_option(Options, Option).

selected_option([], none).
selected_option([First|Others], Option) :- rule('SelAppl'), select_option([First|Others], Option).

first_option([], _, _, []).
first_option([Candidate|Candidates], I, S, Options) :-
    applicable(first, Candidate, I, S, Own),
    (   Own == [] -> first_option(Candidates, I, S, Options) ; Options = Own ).

% A built-in plan is a default: it counts only if no earlier plan applies, and then alone.
options([], _, _, Options, Options).
options([Plan-Scope|Candidates], I, S, Earlier, Options) :-
    \+ has_trait(Plan, built_in),
    applicable(all, Plan-Scope, I, S, Own), append(Earlier, Own, More), options(Candidates, I, S, More, Options).
options([Plan-Scope|Candidates], I, S, [], Options) :-
    has_trait(Plan, built_in),
    applicable(first, Plan-Scope, I, S, Own), ( Own == [] -> options(Candidates, I, S, [], Options) ; Options = Own ).
options([Plan-_|Candidates], I, S, [First|Others], Options) :-
    has_trait(Plan, built_in), options(Candidates, I, S, [First|Others], Options).

%% applicable(Wanted, Plan-Scope, I, S, Options): True iff Options has the first or all of the plan's options for I.

applicable(Wanted, Plan-Scope, I, S, Options) :-
    arg(2, I, posted(Posted)),
    copy_term(Posted, Goal),
    if(relevant_plan(Plan, Scope, Goal, Vs, Context),
       do(options(Wanted, Context, option(Plan, Scope, Vs, Goal), choosing(Plan, Vs, [I], S), Options)),
       Options = []).

relevant_plan(Plan, Scope, goal(event(Change, Kind, Literal), _, _), Vs, Context) :-
    plan(Plan, Vs, event(Change, Kind, Head), Context, _, Traits),
    (   memberchk(inherits(Shared), Traits) -> shared_in(Scope, Shared) ; true ),
    knows(matches(Head, Literal)).

% A scope lists [Plan, Values], innermost first: a plan under way, and what it shares with its subplans.
shared_in([[_, Values]|_], Shared) :- copy_term(Values, Shared).

%% adopt(Option, I0, I, S0, S): True iff I is I0 with the plan on top.

adopt(option(Plan, Outer, Vs, goal(Event, Results0, Floor)), I0, I, S0, S) :-
    rule('AddIM'-at(Plan, none)),
    plan(Plan, Vs, _, _, Steps, Traits),
    (   Event = event(add, achieve, _) -> meta(Event, executing, [], S0, S1) ; S1 = S0 ),
    (   memberchk(shares(Shared), Traits) -> copy_term([[Plan, Shared]|Outer], Scope) ; copy_term(Outer, Scope) ),
    arg(3, I0, Frames0),
    (   is_goal(Event), steps(I0, [_])
    ->  tail_call(Frames0, Event, Results0, Frames, Results, S1, S)
    ;   Frames = Frames0, Results = Results0, S = S1
    ),
    (   ( memberchk(atomic, Traits) ; Frames = [f(_, _, _, _, _, _, true)|_] ) -> Atomic = true ; Atomic = false ),
    copy_term(goal(Event, Results, Floor), Goal),
    with_frames([f(Plan, Goal, Results, Vs, Steps, Scope, Atomic)|Frames], I0, I1),
    with_status(ready, I1, I).

% A plan whose last step posts its own goal again makes way for the new one.
tail_call(Frames0, Event, Results0, Frames, Results, S0, S) :-
    Frames0 = [f(Plan, goal(Own, _, Floor), Owed, _, [at(_, await(Open))], _, Atomic)|_],
    (   ( Own = event(_, belief, _) ; Own = event(state, _, _) ; \+ knows(same_predicate(Own, Event)) )
    ->  ( Event = event(add, _, _) -> close_loop(Frames0, Frames) ; Frames = Frames0 ), Results = Results0, S = S0
    ;   \+ ( member(Result, Owed), nonvar(Result), \+ ground(Result) ),
        \+ has_trait(Plan, shares(_)),
        ( Floor == none ; Atomic == false )
    ->  Open = Results0, Results = Owed, finished(Own, achieved, S0, S), below(Frames0, Frames)
    ;   Frames = Frames0, Results = Results0, S = S0
    ).

% Where tail calls have come back to the top plan, its earlier copy goes, so that a loop has finitely many states.
% Where nothing can tell, any plan goes that lies between two such.
close_loop([Top|Frames0], [Top|Frames]) :-
    (   is_spent(Top), \+ knows(has_meta_plans), without_spent(Top, Frames0, Fewer)
    ->  do(close_loop), Frames = Fewer
    ;   Frames = Frames0
    ).

without_spent(_, [Frame, Older|Frames], [Older|Frames]) :-
    knows(forgets_plans), arg(7, Frame, false), is_spent(Frame), is_spent(Older).
without_spent(Top, Frames0, Frames) :-
    ground_goal(Top, Goal), knows(loop_reach(Reach)), without_copy(Reach, Goal, Frames0, Frames).

without_copy(Reach, Goal, [Frame|Frames0], Frames) :-
    Reach > 0,
    is_spent(Frame),
    (   ground_goal(Frame, Goal) -> Frames = Frames0
    ;   Less is Reach - 1, Frames = [Frame|Fewer], without_copy(Less, Goal, Frames0, Fewer)
    ).

ground_goal(f(Plan, goal(Event, _, _), _, _, _, _, _), Plan-Event) :- ground(Event).

is_spent(f(_, goal(event(add, achieve, Literal), [], _), _, _, [_], [], _)) :-
    \+ knows(has_plan(event(remove, achieve, Literal), [])).

% A change of belief also starts a subplan in each intention that has one for it.
react_within_goals(I, S0, S) :-
    findall(Id-owner(Depth, Scope), (member(Owner, S0), innermost_scope(Owner, Id, Depth, Scope)), Found),
    keysort(Found, Owners),
    foldl(react(I), Owners, S0, S).

innermost_scope(i(Id, _, Frames, _, Owner, _), Id, Depth, Scope) :-
    Owner \= _-_,
    (   append(_, [f(Plan, _, _, _, _, Scope, _)|Below], Frames), has_trait(Plan, shares(_)) -> length(Below, Depth) ).

react(Event, Owner-owner(Depth, Scope), S0, S) :-
    if(select_plan(Event, Scope, scope, S0, Option), true, Option = none),
    (   Option == none -> S = S0
    ;   do(number(Id)), adopt(Option, i(Id, ready, [], free, Owner-Depth, []), I, S0, S1), place(I, S1, S)
    ).

% Each intention's outermost goal whose condition holds has been achieved.
check_goal_conditions(S0, S) :-
    ids(nonvar, S0, Ids),
    foldl(achievement(S0), Ids, Achieved, []),
    apply_effects(S0, S1),
    foldl(effect, Achieved, S1, S2),
    (   Achieved == [] -> S = S2 ; notice(S2, S) ).

achievement(S, Id, Achieved0, Achieved) :-
    take(Id, I, S, _),
    if(goal_condition_holds(I, S, Depth), true, Depth = none),
    (   Depth == none -> Achieved0 = Achieved ; Achieved0 = [succeed(Id, Depth)|Achieved] ).

%% goal_condition_holds(I, S, Depth): True iff Depth is that of the outermost goal whose condition holds, or else `none`.

goal_condition_holds(i(_, _, Frames, _, _, _), S, Depth) :- reverse(Frames, Outermost), first_achieved(Outermost, 0, S, Depth).

first_achieved([], _, _, none).
first_achieved([f(Plan, _, _, _, _, Scope, _)|Frames], Own, S, Depth) :-
    if(goal_condition(Plan, Scope, Vs, Condition), tried(Condition, choosing(Plan, Vs, [], S), Truth), Truth = false),
    (   Truth == true -> Depth = Own ; Next is Own + 1, first_achieved(Frames, Next, S, Depth) ).

goal_condition(Plan, Scope, Vs, Condition) :-
    plan(Plan, Vs, _, _, _, Traits), memberchk(until(Condition), Traits),
    memberchk(shares(Shared), Traits), shared_in(Scope, Shared).

% ---- One step of an intention ----

%% process_action(S0, S): True iff S is S0 after the first intention that has acted, if any, has heard how that went.

process_action(S0, S) :-
    (   member(I0, S0), queue(I0, acted)
    ->  rule('ProcAct'), I0 = i(Id, acted(Action, Outcome), _, _, _, _), take(Id, _, S0, S1), do(moves(Id)),
        with_status(ready, I0, I), hear_of_action(Outcome, Action, I, S1, S)
    ;   S = S0
    ).

hear_of_action(failed(Failure), _, I, S0, S) :-
    (   ids(is_atomic, S0, [_|_]) -> do(depart(lost_atomic, I)) ; true ),
    fail_goal(I, Failure, S0, S).
hear_of_action(done, Action, I0, S0, S) :-
    knows(is_faithful), advance(I0, I), finish(I, S0, S1), arg(1, I, Id),
    (   take(Id, J, S1, _) -> goals(J, Goals), foldl(tell_of_action(Action), Goals, S1, S) ; S = S1 ).
hear_of_action(done, Action, I0, S0, S) :-
    \+ knows(is_faithful), tell_of(I0, executing, action_executed(Action), S0, S1), advance(I0, I), clear(I, S1, S).

tell_of_action(Action, goal(Event, _, _)-_, S0, S) :- meta(Event, executing, action_executed(Action), S0, S).

%% execute(I, S0, S): True iff one step of I, which is not in S0, may leave S. Fairness counts it as a move of I.

execute(I0, S0, S) :- arg(1, I0, Id), do(moves(Id)), with_mode(free, I0, I), go_on(I, S0, S).

go_on(I, S0, S) :- arg(3, I, Frames), go_on(Frames, I, S0, S).

go_on([], _, S, S).
go_on([f(_, _, _, _, [], _, _)|_], I, S0, S) :- conclude(done([]), I, S0, S).
go_on([f(Plan, _, _, _, [at(Place, Step)|Rest], _, _)|_], I, S0, S) :-
    rule('ExecInt'-at(Plan, Place)), control(Step, Place, Rest, I, S0, S).

%% control(Step, Place, Rest, I, S0, S): True iff the step of I, which the steps Rest follow, may leave S.

control(if(Condition, Then, Else), _, Rest, I, S0, S) :-
    tried(Condition, running(I, S0), Truth), memberchk(Truth-Block, [true-Then, false-Else]),
    append(Block, Rest, Steps), conclude(jump(Steps), I, S0, S).
control(while(Condition, Body), _, Rest, I, S0, S) :-
    round(while(Condition, Body), I, Again), tried(Condition, running(I, S0), Truth),
    next_round(Truth, Body, Again, Rest, Steps), conclude(jump(Steps), I, S0, S).
control(for(Generator, Body, Answers0), _, Rest, I, S0, S) :-
    round(for(Generator, Body, _), I, Again), Again = at(_, again(f(_, _, _, _, [at(_, for(_, _, Answers))|_], _, _))),
    do(attempt(next(Generator, Answers0, running(I, S0), Answers), Truth)),
    next_round(Truth, Body, Again, Rest, Steps), conclude(jump(Steps), I, S0, S).
control(again(Frame), Place, _, I0, S0, S) :-
    arg(3, I0, [_|Below]), with_frames([Frame|Below], I0, I), steps(I, [at(_, Loop)|Rest]), control(Loop, Place, Rest, I, S0, S).

control(fork(Join, Branches), _, Rest, I0, S0, S) :-
    (   is_atomic(I0) -> do(depart(atomic_fork, I0)) ; true ),
    do(vet_meta_events(I0)),
    I0 = i(Id, _, _, _, _, Forks), depth(I0, Depth), with_forks([fork(Id, Join, Depth)|Forks], I0, I1), with_joined(none, I1, I),
    foldl(branch(I, Rest), Branches, S0, S1), notice(S1, S).
control(join, _, _, I, S0, S) :- join(I, S0, S).

control(variable(Body), Place, Rest, I0, S0, S) :-
    knows(body(Body, Place, Own)), append(Own, Rest, Steps), with_steps(Steps, I0, I), go_on(I, S0, S).
control(variable(Value), Place, _, I, S0, S) :-
    \+ knows(body(Value, Place, _)), knows(step(Value, Step)), take_step(Step, I, S0, S).

% Those that wait see the beliefs between the removal and the addition.
control(update(Sign, Belief), Place, Rest, I, S0, S) :-
    is_seen_halfway(Sign, S0),
    do(value(Belief, running(I, S0), Value)), do(withdraw(Value, running(I, S0), Removal)), foldl(raise, Removal, S0, S1),
    (   Removal == [] -> S4 = S1 ; place(I, S1, S2), notice(S2, S3), arg(1, I, Id), take(Id, _, S3, S4) ),
    control(update(+, Value), Place, Rest, I, S4, S).
control(update(Sign, Belief), _, _, I, S0, S) :- \+ is_seen_halfway(Sign, S0), take_step(update(Sign, Belief), I, S0, S).

control(achieve(Goal), _, _, I, S0, S)       :- take_step(achieve(Goal), I, S0, S).
control(spawn(Goal), _, _, I, S0, S)         :- take_step(spawn(Goal), I, S0, S).
control(test(Formula), _, _, I, S0, S)       :- take_step(test(Formula), I, S0, S).
control(constraint(Formula), _, _, I, S0, S) :- take_step(constraint(Formula), I, S0, S).
control(internal(Call), _, _, I, S0, S)      :- take_step(internal(Call), I, S0, S).
control(act(Action), _, _, I, S0, S)         :- take_step(act(Action), I, S0, S).

take_step(Step, I, S0, S) :- step(Step, running(I, S0), Outcome), conclude(Outcome, I, S0, S).

is_seen_halfway('-+', S) :- ids(is_listening, S, [_|_]).

next_round(true, Body, Again, _, Steps) :- append(Body, [Again], Steps).
next_round(false, _, _, Rest, Rest).

% Each round of a loop starts from a copy of the frame as the loop found it.
round(Loop, I, at(Place, again(Frame))) :-
    steps(I, [at(Place, _)|Rest]),
    with_steps([at(Place, Loop)|Rest], I, i(_, _, [Top|_], _, _, _)),
    copy_term(Top, Frame).

% Each branch is an intention of its own, with a copy of the stack.
branch(I, Rest, Branch, S0, S) :-
    append(Branch, Rest, Steps),
    with_steps(Steps, I, J),
    copy_term(J, i(_, Status, Frames, Mode, Owner, Forks)),
    do(number(Id)),
    place(i(Id, Status, Frames, Mode, Owner, Forks), S0, S).

% The last of all the branches goes on, or the first of any.
join(I, S0, S) :- arg(6, I, []), conclude(done([]), I, S0, S).
join(I0, S0, S) :-
    arg(6, I0, [Fork|Forks]),
    Fork = fork(_, Join, Depth),
    with_forks(Forks, I0, I1),
    (   knows(is_covering), \+ arg(5, I1, fork(_, any, _)) -> with_joined(fork(0, Join, Depth), I1, I) ; I = I1 ),
    (   Join == any -> drop_branches(Fork, S0, S1) ; S1 = S0 ),
    (   ids(is_branch(Fork), S1, []) -> conclude(done([]), I, S1, S) ; S = S1 ).

is_branch(Fork, i(_, _, _, _, _, Forks)) :- memberchk(Fork, Forks).

drop_branches(Fork, S0, S) :- ids(is_branch(Fork), S0, Ids), foldl(discard(Fork), Ids, S0, S).

discard(Fork, Id, S0, S) :-
    interrupt(Id, I, S0, S),
    do(vet_meta_events(I)),
    (   arg(6, I, [Fork|_]), \+ arg(5, I, fork(_, _, _)) -> true ; do(depart(nested_fork, I)) ).

%% step(Step, Where, Outcome): True iff a step that holds no other may end so. Its lists are events for new intentions.

step(act(Action), Where, Outcome)    :- rule('Action'), do(act(Action, Where, Outcome)).
step(internal(Call), Where, Outcome) :- do(call(Call, Where, Outcome)).

step(achieve(Goal), Where, Outcome) :-
    rule('AchvGl'), do(value(Goal, Where, Value)),
    (   knows(event(achieve, Value, Event)) -> Outcome = post(Event) ; failed(no_goal(Value), Goal, Where, Outcome) ).
step(spawn(Goal), Where, Outcome) :-
    step(achieve(Goal), Where, Posted), ( Posted = post(Event), Outcome = done([Event]) ; Posted = failed(_), Outcome = Posted ).
step(test(Formula), Where, Outcome) :- rule('TestGl'), tried(Formula, Where, Truth), after_test(Truth, Formula, Where, Outcome).

step(update(Sign, Belief), Where, Outcome) :-
    (   memberchk(Sign, ['--', -]) -> rule('DelBel') ; rule('AddBel') ),
    do(update(Sign, Belief, Where, Result)), after_update(Result, Sign, Outcome).

step(constraint(Formula), Where, Outcome) :-
    tried(Formula, Where, Truth),
    (   Truth == true -> Outcome = done([]) ; failed(constraint, Formula, Where, Outcome) ).
step(variable(Value), Where, Outcome) :- failed(no_step, Value, Where, Outcome).

after_test(true, _, _, done([])).
after_test(false, Formula, Where, Outcome) :-
    do(value(Formula, Where, Value)), Where = running(I, _), scope(I, Scope),
    (   knows(event(test, Value, Event)), knows(has_plan(Event, Scope)) -> Outcome = post(Event)
    ;   failed(test, Formula, Where, Outcome)
    ).

after_update(failed(Failure), _, failed(Failure)).
after_update(changed(_, Own), Sign, done(Own))                         :- is_apart(Sign).
after_update(changed(Replaced, [Event]), Sign, react(Replaced, Event)) :- \+ is_apart(Sign).
after_update(changed(Replaced, []), Sign, done(Replaced))              :- \+ is_apart(Sign).

is_apart('++').
is_apart('--').

failed(Why, Code, Where, failed(Failure)) :- knows(failure(Why, Code, Where, Failure)).

% What a step does to others comes first. An internal action may bear on this very intention, or on a branch
% whose fate it shares, and others may watch it; then its finished plans stay until that has been done.
conclude(Outcome, I, S0, S) :-
    do(effects(Effects)),
    findall(Effect, (member(Effect, Effects), \+ bears_on(I, Effect)), Early),
    findall(Effect, (member(Effect, Effects), bears_on(I, Effect)), Late),
    foldl(effect, Early, S0, S1),
    conclude(Outcome, Late, I, S1, S).

conclude(failed(Failure), Late, I, S0, S) :- fail_goal(I, Failure, S0, S1), foldl(effect, Late, S1, S).
conclude(Outcome, Late, I0, S0, S) :-
    Outcome \= failed(_), proceed(Outcome, I0, I, S0, S1),
    (   Late == [], ids(is_listening, S1, []) -> clear(I, S1, S) ; clear_after(Late, I, S1, S) ).

clear_after(Effects, I, S0, S) :-
    place(I, S0, S1), foldl(effect, Effects, S1, S2), notice(S2, S3), arg(1, I, Id),
    (   take(Id, J, S3, S4), queue(J, ready), steps(J, []) -> finish(J, S4, S) ; S = S3 ).

bears_on(i(Id, _, _, _, _, []), Effect)   :- Effect \= raise(_), arg(1, Effect, Id).
bears_on(i(_, _, _, _, _, [_|_]), Effect) :- Effect \= raise(_).

proceed(done(Events), I0, I, S0, S) :- foldl(raise, Events, S0, S), advance(I0, I).
proceed(jump(Steps), I0, I, S, S) :- with_steps(Steps, I0, I).
proceed(post(Event), I0, I, S0, S) :- term_variables(Event, Open), post(Event, Open, I0, I, S0, S).
proceed(react(Events, Event), I0, I, S0, S) :- foldl(raise, Events, S0, S1), post(Event, [], I0, I, S1, S).
proceed(waiting(On, Limit, Elapsed), I0, I, S0, S) :- wait(waiting(On, Limit, Elapsed), I0, I, S0, S).
proceed(acted(Action, done(Events)), I0, I, S0, S) :- foldl(raise, Events, S0, S1), await_outcome(Action, done, I0, I, S1, S).
proceed(acted(Action, failed(Failure)), I0, I, S0, S) :- await_outcome(Action, failed(Failure), I0, I, S0, S).

await_outcome(Action, Outcome, I0, I, S0, S) :-
    with_status(acted(Action, Outcome), I0, I), tell_of(I, waiting, action(Action), S0, S).

% The goal is a copy, so the caller sees its results only if it is achieved.
post(Event0, Open, I0, I, S0, S) :-
    copy_term(Event0-Open, Event-Results),
    announce(Event, S0, S),
    steps(I0, [at(Place, _)|Rest]),
    with_steps([at(Place, await(Open))|Rest], I0, I1),
    with_status(posted(goal(Event, Results, none)), I1, I).

%% clear(I, S0, S): True iff S is S0 with I in its place, less the plans that have ended. They hand their results down.

clear(I, S0, S) :- \+ has_ended(I, _), place(I, S0, S).
clear(I0, S0, S) :- has_ended(I0, Plan), \+ has_trait(Plan, until(_)), rule('ClrInt'), pop_plan(I0, I, S0, S1), clear(I, S1, S).
% A plan with a goal condition lasts until that holds.
clear(I0, S0, S) :-
    has_ended(I0, Plan), has_trait(Plan, until(_)),
    do(vet_meta_events(I0)), wait(waiting(goal, -1, []), I0, I, S0, S1), place(I, S1, S).

has_ended(i(_, ready, [f(Plan, _, _, _, [], _, _)|_], _, _, _), Plan).

pop_plan(I0, I, S0, S) :-
    arg(3, I0, Frames0), Frames0 = [f(_, goal(Event, _, _), Results, _, _, _, Atomic)|_],
    finished(Event, achieved, S0, S),
    below(Frames0, Frames),
    (   Frames = [f(_, _, _, _, [at(_, await(Results))|_], _, _)|_] -> true ; true ),
    with_frames(Frames, I0, I1),
    (   Atomic == true -> with_mode(lingering, I1, I2) ; I2 = I1 ),
    advance(I2, I).

finish(I, S0, S) :- clear(I, S0, S1), arg(1, I, Id), ( take(Id, _, S1, _) -> S = S1 ; notice(S1, S) ).

% ---- Waiting ----

wait(Wait, I0, I, S0, S) :-
    arg(1, I0, Id),
    do(reason(Wait, Id, Reason)),
    tell_of(I0, waiting, Reason, S0, S),
    with_status(Wait, I0, I).

is_watching(i(_, waiting(formula(_), _, _), _, _, _, _)).

is_listening(I) :- is_watching(I).
is_listening(I) :- arg(2, I, waiting(event(_, _, _), _, _)).

% Those whose formula holds take its values, and then wait for true. Jason tries the formulas whenever an event or an
% intention joins a queue, and when an intention ends.
notice(S0, S) :-
    (   ids(is_watching, S0, [_|_]), knows(is_faithful)
    ->  knows(listeners(Ids)), foldl(notice_for, Ids, S0, S), ids(is_due, S, Due), do(wake_first(Due))
    ;   S = S0
    ).

notice_for(Id, S0, S) :-
    if((take(Id, I, S0, S1), arg(2, I, waiting(formula(Formula), Limit, Elapsed))),
       tried(Formula, running(I, S1), Truth),
       Truth = false),
    (   Truth == true -> with_status(waiting(formula(true), Limit, Elapsed), I, J), place(J, S1, S) ; S = S0 ).

is_due(i(_, waiting(formula(Formula), _, _), _, _, _, _)) :- Formula == true.

% They wake in the order in which their formulas came to hold, and else in which they began to wait.
look(S0, S) :-
    (   ids(is_watching, S0, []) -> S = S0 ; knows(listeners(Ids)), foldl(look_for, Ids, S0, S1), apply_effects(S1, S) ).

look_for(Id, S0, S) :-
    (   knows(is_faithful) -> S1 = S0 ; notice_for(Id, S0, S1) ),
    (   take(Id, I, S1, S2), is_due(I) -> do(end_wait(Id, Left)), wake(I, Left, S2, S) ; S = S1 ).

% Left is what was left of the timeout.
wake(I0, Left, S0, S) :-
    (   arg(2, I0, waiting(_, Limit, [Elapsed]))
    ->  do(time_waited(I0, Limit, Left, Waited)), ( knows(matches(Elapsed, Waited)) -> true ; true )
    ;   true
    ),
    advance(I0, I),
    (   arg(4, I, suspended) -> S1 = S0 ; tell_of(I, executing, [], S0, S1) ),
    place(I, S1, S).

disappoint(Why, I, S0, S) :- knows(failure(Why, [], running(I, S0), Failure)), fail_goal(I, Failure, S0, S).

interrupt(Id, I, S0, S) :- take(Id, I, S0, S), ( arg(2, I, waiting(_, _, _)) -> do(end_wait(Id, _)) ; true ).

% ---- What internal actions ask for ----

apply_effects(S0, S) :- do(effects(Effects)), foldl(effect, Effects, S0, S).

% An intention that has gone meanwhile is left alone.
effect(Effect, S0, S) :- if(carry_out(Effect, S0, S1), S = S1, S = S0).

carry_out(raise(Event), S0, S) :- raise(Event, S0, S).
carry_out(drop(Id), S0, S) :-
    interrupt(Id, I, S0, S1), with_status(ready, I, J), goals(J, Goals), foldl(goal_ends(dropped), Goals, S1, S).
carry_out(suspend(Id), S0, S) :- switch(Id, suspended, suspended, suspend_ia, S0, S).
carry_out(resume(Id), S0, S) :- switch(Id, free, resumed, resume_ia, S0, S).
carry_out(succeed(Id, Depth), S0, S) :-
    cut_back(Id, Depth, I, S0, S1),
    arg(2, I, posted(goal(Event, _, _))),
    finished(Event, achieved, S1, S2),
    advance(I, J),
    clear(J, S2, S3),
    (   \+ take(Id, _, S3, _), depth(J, Left), Left > 0, take(Id, I0, S0, _), \+ queue(I0, ready)
    ->  idle_turn(Id, S3, S)
    ;   keep_place(Id, S0, S3, S)
    ).
carry_out(fail(Id, Depth, Failure), S0, S) :-
    cut_back(Id, Depth, I, S0, S1),
    (   knows(is_faithful), take(Id, I0, S0, _), depth(I0, Depth)
    ->  revoke(I, S1, S2), keep_place(Id, S0, S2, S)
    ;   fail_goal(I, Failure, S1, S)
    ).

% Jason queues an intention that it wakes, even one that has nothing left to do.
idle_turn(Id, S0, S) :-
    (   knows(selection(jason)), knows(is_faithful) -> append(S0, [i(Id, ready, [], free, none, [])], S) ; S = S0 ).

% The event +!g becomes -!g. As in Jason, no goal below is asked to handle that.
revoke(I0, S0, S) :-
    arg(2, I0, posted(goal(event(Change, Kind, Literal), Results, _))),
    meta(event(Change, Kind, Literal), failed, [], S0, S1),
    depth(I0, Floor),
    with_status(posted(goal(event(remove, Kind, Literal), Results, Floor)), I0, I),
    place(I, S1, S).

%% keep_place(Id, Before, S0, S): True iff S is S0 with the intention where it stood Before, if it is in the same queue.

keep_place(Id, Before, S0, S) :-
    (   knows(selection(jason)), knows(is_faithful),
        append(_, [I0|Behind], Before), arg(1, I0, Id),
        take(Id, I, S0, S1), queue(I0, Queue), queue(I, Queue), Queue \== parked,
        append(Front, [J|Back], S1), queue(J, Queue), arg(1, J, Next), take(Next, J0, Behind, _), queue(J0, Queue)
    ->  append(Front, [I, J|Back], S)
    ;   S = S0
    ).

switch(Id, Mode, State, Reason, S0, S) :-
    take(Id, I0, S0, S1), with_mode(Mode, I0, I), tell_of(I, State, Reason, S1, S2), place(I, S2, S).

%% cut_back(Id, Depth, I, S0, S): True iff I is the intention as it was when its goal at Depth was posted.

cut_back(Id, Depth, I, S0, S) :-
    take(Id, I0, S0, _),
    goals(I0, Goals),
    memberchk(goal(Event, Results, Floor)-Depth, Goals),
    interrupt(Id, _, S0, S1),
    I0 = i(Id, Status0, Frames0, Mode0, Owner, Forks0),
    (   Mode0 == suspended -> Mode = free ; Mode = Mode0 ),
    (   depth(I0, Depth) -> Status = Status0, Kept = Depth
    ;   Status = posted(goal(Event, Results, none)), ( Floor == none -> Kept = Depth ; Kept = Floor )
    ),
    unwind(Kept, Frames0, Frames),
    leave_forks(Forks0, Kept, _, Forks, S1, S),
    I = i(Id, Status, Frames, Mode, Owner, Forks).

% The forks above Depth end, as long as each is a Join. An unbound Join stands for both kinds.
leave_forks(Forks0, Depth, Join, Forks, S0, S) :-
    (   Forks0 = [Fork|Outer], Fork = fork(_, Own, Height), Height > Depth, \+ Own \= Join
    ->  drop_branches(Fork, S0, S1), leave_forks(Outer, Depth, Join, Forks, S1, S)
    ;   Forks = Forks0, S = S0
    ).

% ---- Failure ----

lack_plan(I, S0, S) :-
    arg(2, I, posted(goal(Event, _, _))),
    knows(no_plan(Event, I, Failure)),
    (   Event = event(remove, _, _) -> abandon(I, Failure, S0, S) ; fail_goal(I, Failure, S0, S) ).

% The event that the intention waits on has failed, or else its top plan.
fail_goal(I0, Failure, S0, S) :-
    goals(I0, Goals),
    scope(I0, Scope),
    (   knows(is_covering) -> ids(is_in(ready), S0, Ready), do(vet_failure(I0, Scope, Ready)) ; true ),
    if(handled(Goals, Scope, Handled, Floor),
       recover_goal(Handled, Floor, Goals, I0, Failure, S0, S),
       abandon(I0, Failure, S0, S)).

% The goal Handled gets its event -!g, unless a fork of ||| stands in between.
recover_goal(Handled, Floor, [goal(Latest, _, _)-_|_], I0, Failure, S0, S) :-
    arg(6, I0, Forks0),
    leave_forks(Forks0, Floor, all, Forks, S0, S1),
    with_forks(Forks, I0, I1),
    (   Forks = [fork(_, _, Height)|_], Height > Floor -> abandon(I1, Failure, S1, S)
    ;   meta(Latest, failed, [], S1, S2),
        meta(Latest, executing, has_failure_plan, S2, S3),
        copy_term(Handled, goal(Failed, Results, _)),
        knows(failure_event(Failed, Failure, Event)),
        announce(Event, S3, S4),
        with_status(posted(goal(Event, Results, Floor)), I1, I),
        place(I, S4, S5),
        notice(S5, S)
    ).

%% handled(Goals, Scope, Goal, Depth): True iff Goal is the innermost that has a plan for its failure.

handled([Goal-Depth|_], Scope, Goal, Depth) :- Goal = goal(Event, _, none), is_goal(Event), has_failure_plan(Event, Scope).
% In Jason, a plan for -b ends the search at a plan for +b.
handled([goal(Event, _, none)-_|Goals], Scope, Goal, Depth) :- \+ has_failure_plan(Event, Scope), handled(Goals, Scope, Goal, Depth).
% A failure plan that fails hands the failure to the goal below its own.
handled([goal(_, _, Floor)-_|Goals], Scope, Goal, Depth) :-
    Floor \== none, unwind(Floor, Goals, Lower), handled(Lower, Scope, Goal, Depth).

has_failure_plan(event(_, Kind, Literal), Scope) :- knows(has_plan(event(remove, Kind, Literal), Scope)).

% No plan handles the failure. A branch of ||| just ends, unless it is the last.
abandon(I, Failure, S0, S) :- arg(6, I, Forks), abandon(Forks, I, Failure, S0, S).

abandon([Fork|_], _, _, S, S) :- has_rivals(Fork, S).
abandon([Fork|Forks], I, Failure, S0, S) :- \+ has_rivals(Fork, S0), drop_branches(Fork, S0, S1), abandon(Forks, I, Failure, S1, S).
abandon([], I, Failure, S0, S) :-
    % Jason tells nothing more of a failure whose plans do not apply.
    (   arg(2, I, posted(goal(event(remove, _, _), _, _))), knows(is_faithful) -> Goals = [] ; goals(I, Goals) ),
    foldl(goal_ends(failed), Goals, S0, S),
    do(give_up(I, Failure)).

has_rivals(Fork, S) :- arg(2, Fork, any), ids(is_branch(Fork), S, [_|_]).
