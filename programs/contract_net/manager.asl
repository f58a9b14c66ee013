{ include("award.asl") }

// Every other agent has bid or refused.
ready(Task) :- .all_names(All) & .count(bid(Task, _)[source(_)]) + .count(refusal(Task)[source(_)]) == .length(All) - 1.
