{ include("award.asl") }

// The bug: one bid is taken for all.
ready(Task) :- bid(Task, _).
