% ---- The runs ----
%
% Depth-first resolution may never leave the first loop of a program. So a derivation stops at each cycle, and the
% search goes on from there, fewest actions first, and sees repeats. A configuration is one of these:
%
%   start, done        before a run, and after one that has succeeded
%   world(Cycle, S)    the world's turn: any exogenous actions, and then the sense_act that the cycle starts with
%   agent(Goal, S)     the agent's turn

%% agent_speak(s0, S): True iff S is a successful run, as do(An, ... do(A1, s0)). Each comes once, shortest first.

agent_speak(S0, S) :-
    (   S0 = s0 -> runs(0, [edge(0, silent, start)], graph(_, _), 1, S) ; fault(s0, S0) ).

cycle(Cycle, S, world(Cycle, S)).

choice(Goal, S, agent(Goal, S)).

%% moves(Config, Moves): True iff Moves has Label-Next for each move, where Label is did(Action) or silent.

moves(start, Moves) :- findall(silent-agent(agent_speak_, S), initial(S), Moves).
moves(done, []).
moves(world(Cycle, S0), Moves) :-
    findall(silent-agent(Cycle, S), ( poss(sense_act, S0, S1), progressed(S1, S) ), Sensed),
    happenings(Cycle, S0, Happenings),
    append(Sensed, Happenings, Moves).
moves(agent(Goal, S0), Moves) :-
    findall(Label-Next, ( call(Goal, S0, End), arrival(End, Label, Next) ), Own),
    (   Own == []
    ->  Goal =.. [_|Args], cycle_name(Name), Cycle =.. [Name|Args], happenings(Cycle, S0, Moves)
    ;   Moves = Own
    ).

happenings(Cycle, S0, Moves) :- findall(did(A)-world(Cycle, S), happens(A, S0, S), Moves).

% The lists in a cycle's arguments stand for multisets, so they are sorted.
arrival(End, Label, Next) :-
    (   End =.. [Turn, Goal0, S0]
    ->  Goal0 =.. Parts0, in_order(Parts0, Parts), Goal =.. Parts, progressed(S0, S), Next =.. [Turn, Goal, S]
    ;   S0 = End, Next = done
    ),
    (   S0 = s(_, _, _, did(A, _)), \+ is_silent(A) -> Label = did(A) ; Label = silent ).

in_order([], []).
in_order([Arg0|Args0], [Arg|Args]) :-
    (   Arg0 = [_, _|_] -> keyed(Arg0, Pairs), keysort(Pairs, Sorted), values(Sorted, Arg) ; Arg = Arg0 ),
    in_order(Args0, Args).

%% runs(N, Edges, Graph, Id, S): True iff S is a run of N actions or more.
% Graph has the configurations that fewer actions reach, Edges lead out of it, and Id is the next free number.

runs(N, Edges, Graph, Id0, S) :-
    explored(Edges, N, Graph, Id0, Id, Later),
    Graph = graph(Ids, Nodes),
    entry(done, Ids, Done),
    (   var(Done) -> Ends = [] ; Ends = [Done] ),
    (   run(N, Ends, Nodes, S)
    ;   may_be_longer(S, N),
        M is N + 1,
        (   Later == [] -> is_preceded(M, Ends, Nodes) ; true ),
        runs(M, Later, Graph, Id, S)
    ).

may_be_longer(S, N) :- ( var(S) -> true ; S = do(_, Before), ( N =:= 0 -> true ; M is N - 1, may_be_longer(Before, M) ) ).

%% explored(Edges, N, Graph, Id0, Id, Later): Adds Edges to the graph, and all that silent moves reach from them.
% Later are the edges with an action that lead on. A node has the fewest actions to it, and its entrances.

explored([], _, _, Id, Id, []).
explored([edge(From, Label, Config)|Edges0], N, Graph, Id0, Id, Later0) :-
    Graph = graph(Ids, Nodes),
    key(Config, Key),
    entry(Key, Ids, To),
    (   var(To)
    ->  To = Id0, Id1 is Id0 + 1, slot(To, Nodes, node(N, _)),
        with_occurs_check(true, moves(Config, Moves0)), answers(Move, member(Move, Moves0), Moves),
        sorted_out(Moves, To, Edges, Edges0, Later0, Later)
    ;   Id1 = Id0, Edges = Edges0, Later = Later0
    ),
    slot(To, Nodes, node(_, Entrances)),
    (   From =:= 0 -> true ; put(Label-From, Entrances) ),
    explored(Edges, N, Graph, Id1, Id, Later).

sorted_out([], _, Edges, Edges, Later, Later).
sorted_out([Label-Next|Moves], From, Edges0, Edges, Later0, Later) :-
    (   Label == silent
    ->  Edges0 = [edge(From, Label, Next)|Edges1], Later1 = Later0
    ;   Later0 = [edge(From, Label, Next)|Later1], Edges1 = Edges0
    ),
    sorted_out(Moves, From, Edges1, Edges, Later1, Later).

%% run(N, Ids, Nodes, S): True iff S has N actions, and leads to one of the nodes Ids.

run(N, Ids0, Nodes, S) :-
    answers(Id, ( member(Id, Ids0), slot(Id, Nodes, node(Fewest, _)), Fewest =< N ), Ids),
    Ids = [_|_],
    (   N =:= 0
    ->  S = s0
    ;   S = do(A, Before), M is N - 1,
        last_actions(Ids, Nodes, _, Pairs),
        answers(B, member(B-_, Pairs), Actions), member(A, Actions),
        findall(From, member(A-From, Pairs), Froms),
        run(M, Froms, Nodes, Before)
    ).

%% is_preceded(N, Ids, Nodes): True iff some N actions lead to one of the nodes Ids.

is_preceded(N, Ids, Nodes) :-
    Ids = [_|_],
    (   N =:= 0
    ->  true
    ;   last_actions(Ids, Nodes, _, Pairs), answers(From, member(_-From, Pairs), Froms),
        M is N - 1, is_preceded(M, Froms, Nodes)
    ).

%% last_actions(Ids, Nodes, Seen, Pairs): True iff Pairs has A-From where A, and then silent moves, lead from From to Ids.

last_actions([], _, _, []).
last_actions([Id|Ids0], Nodes, Seen, Pairs0) :-
    slot(Id, Seen, Mark),
    (   var(Mark)
    ->  Mark = seen, slot(Id, Nodes, node(_, Entrances)),
        findall(From, item(silent-From, Entrances), Silent), append(Silent, Ids0, Ids),
        findall(A-From, item(did(A)-From, Entrances), Acting), append(Acting, Pairs, Pairs0)
    ;   Ids = Ids0, Pairs = Pairs0
    ),
    last_actions(Ids, Nodes, Seen, Pairs).
