queue([]).
@grant[atomic] +!ask[source(C)] : not busy <- +busy; .send(C, achieve, enter).
@hold[atomic] +!ask[source(C)] : busy & queue(Q) <- .concat(Q, [C], R); -+queue(R).
@free[atomic] +!release : queue([]) <- -busy.
@next[atomic] +!release : queue([C | Q]) <- -+queue(Q); .send(C, achieve, enter).
