% ---- Lookahead ----
%
% Each task is refined once in each situation, and whoever meets it there again waits for its results, as in Earley's
% parser. So the search ends on recursive plans. In item(Call, Task, Subtasks, S), Subtasks are left of Task.

route(_, _, any).

%% completes(Relation, Tasks, S): True iff Relation can refine Tasks to nothing, after some outcome of the last action.

completes(Relation, Tasks, S) :-
    findall(item(goal, goal, Tasks, Start), expected(S, Start), Items),
    append(Items, Back, Front),
    with_occurs_check(false, finishes(Front, Back, Relation, _, _)).

expected(S0, S) :- ( S0 = s(_, _, _, did(A, Before)) -> imagined(Before, S1), poss(A, S1, S2) ; S2 = S0 ), imagined(S2, S).

imagined(s(Beliefs, Knowledge0, _, _), s(Beliefs, Knowledge, [], none)) :- as_known(Knowledge0, Knowledge).

%% finishes(Front, Back, Relation, Seen, Calls): True iff the queue of items from Front to Back leads to the goal.

finishes(Front0, Back0, Relation, Seen, Calls) :-
    nonvar(Front0), Front0 = [Item|Front],
    key(Item, Key), entry(Key, Seen, Mark),
    (   Item = item(goal, _, [], _) -> true
    ;   nonvar(Mark)                -> finishes(Front, Back0, Relation, Seen, Calls)
    ;   Mark = seen, next_items(Item, Relation, Calls, Items), append(Items, Back, Back0),
        finishes(Front, Back, Relation, Seen, Calls)
    ).

next_items(Item, Relation, Calls, Items) :-
    (   Item = item(_, _, [Task|_], S0)
    ->  key(Task-S0, Call), entry(Call, Calls, Waiting-Results),
        (   var(Waiting)
        ->  Refined = ( call(Relation, Task, Subtasks, S0, S1), imagined(S1, S) ),
            with_occurs_check(true, findall(item(Call, Task, Subtasks, S), Refined, Items))
        ;   findall(Next, ( item(Result, Results), resumed(Item, Result, Next) ), Items)
        ),
        put(Item, Waiting)
    ;   Item = item(Call, _, _, _), entry(Call, Calls, Waiting-Results), put(Item, Results),
        findall(Next, ( item(Waiter, Waiting), resumed(Waiter, Item, Next) ), Items)
    ).

resumed(item(Call, Task, [First|Subtasks], _), item(_, Done, [], S), item(Call, Task, Subtasks, S)) :-
    unify_with_occurs_check(First, Done).
