% A condition that may act without end. It has Prolog's answers until Prolog would loop, and from then on those with
% the fewest actions first. inner.rs keeps what has been seen.

'$search'(Answer, Goal, S0, S) :-
    '$ask'(search, Search),
    (   '$depth_first'(Search, Answer, Goal, S0, S)
    ;   '$ask'(search(Search, again(m(Answer, [Goal]), S0)), true),
        '$breadth_first'(Search, Answer, S)
    ).

'$depth_first'(Search, Answer, Goal, S0, S) :-
    '$descend'(Search, 0, Answer, [Goal], S0, End),
    ( End == loops -> !, false ; S = End ).

'$descend'(Search, Depth, Answer, Goals0, S0, End) :-
    '$go'(Goals0, S0, pause(_, Goals, S)),
    arg(1, S, Id),
    '$ask'(search(Search, visit(m(Answer, Goals), Id, Depth)), Visit),
    (   Visit == loops -> End = loops
    ;   Visit == new, ( Goals == [] -> End = S ; Next is Depth + 1, '$descend'(Search, Next, Answer, Goals, S, End) )
    ).

'$breadth_first'(Search, Answer, S) :-
    repeat,
    '$ask'(search(Search, next), Next),
    (   Next = m(Given, Goals0)-S0
    ->  (   Goals0 == [] -> Answer = Given, S = S0
        ;   '$go'(Goals0, S0, pause(_, Goals, S1)), '$ask'(search(Search, queue(m(Given, Goals), S1)), _), false
        )
    ;   !, false
    ).
