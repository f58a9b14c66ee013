% One step, from m(Answer, Goals) or from what the last step has kept. pause.rs reads what it tells.
% This runs for each step, so it matches in heads and calls Scryer's own instructions, which are several times as fast.

'$step'(Given, How, S0, Told) :-
    '$occurs_check',
    '$given'(Given, Pending),
    '$term_variables'(Pending, Values),
    '$step'(Pending, How, Values, S0, Told).

'$step'(m(Answer, Goals0), How, Values, S0, Told) :-
    '$go'(Goals0, S0, Pause),
    '$paused'(How, Pause, Answer, Kind, Goals, S),
    '$changes'(Goals, Goals0, Changes),
    '$told'(S, Kind, Values, Changes, Told).

'$given'(kept, Pending)         :- '$fetch_global_var'('$kept', Pending).
'$given'(m(Answer, Goals), m(Answer, Goals)).

% With `onward`, a step goes on from the cycle to the choice, unless the world may have a say between them.
'$paused'(each, pause(Kind, Goals, S), _, Kind, Goals, S).
'$paused'(first, pause(Kind, Goals, S), Answer, Kind, Goals, S) :- '$store_global_var'('$kept', m(Answer, Goals)).
'$paused'(onward, Pause, Answer, Kind, Goals, S) :-
    (   '$sensed'(Pause, Goals0, S0), '$go'(Goals0, S0, Next) -> '$paused'(first, Next, Answer, Kind, Goals, S)
    ;   '$paused'(first, Pause, Answer, Kind, Goals, S)
    ).

'$sensed'(pause(cycle, Goals, s(Id0,Events,Mode,Notes,Ways)), Goals, s(Id,Events,Mode,Notes,Ways)) :-
    '$ask'(sensed(Id0), Id), integer(Id).

'$told'(s(Id,_,_,[],off), Kind, Values, Changes, t(Kind, Values, Changes, Id)) :- !.
'$told'(s(Id,_,_,Notes,Ways), Kind, Values, Changes, t(Kind, Values, Changes, Id, Notes, Ways)).

% '$changed'/3 has a clause for each cycle and choice, which gives the edits of its arguments.
'$changes'([New|News], [Old|Olds], c(First, Rest)) :- '$changed'(New, Old, First), !, '$edits'(News, Olds, Rest).
'$changes'(Goals, Old, Changes) :- '$edits'(Goals, Old, Changes).

% The edits that make New of Old: 0 if they are the same, 1 for [], and else n(New), or for lists k(…) to keep an item,
% d(…) to drop one and keep the next, and i(Item, …) to insert one.
'$edits'(New, Old, 0) :- New == Old, !.
'$edits'(New, Old, Edits) :- '$item_edits'(New, Old, Edits).

'$item_edits'(New, Old, Edits) :- nonvar(New), nonvar(Old), '$list_edits'(New, Old, Edits), !.
'$item_edits'(New, _, 1) :- New == [], !.
'$item_edits'(New, _, n(New)).

'$list_edits'([Item|News], [First|Olds], Edits) :- '$list_edits'(Item, News, First, Olds, Edits).

'$list_edits'(Item, News, First, Olds, k(More)) :- First == Item, !, '$item_edits'(News, Olds, More).
'$list_edits'(Item, News, _, Olds, d(More))     :- nonvar(Olds), '$starts'(Olds, Item, Later), !, '$edits'(News, Later, More).
'$list_edits'(Item, News, First, Olds, i(Item, More)) :- '$item_edits'(News, [First|Olds], More).

'$starts'([First|Later], Item, Later) :- First == Item.
