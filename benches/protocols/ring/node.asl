!start.
+!start : id(I) & next(N) <- .send(N, achieve, elect(I)).
+!elect(J) : id(I) & J == I & next(N) <- +leader(I); .send(N, achieve, announce(I)).
+!elect(J) : id(I) & J > I & next(N) <- .send(N, achieve, elect(J)).
+!elect(J) : id(I) & J < I.
+!announce(J) : id(I) & J \== I & next(N) <- +leader(J); .send(N, achieve, announce(J)).
+!announce(I) : id(I).
