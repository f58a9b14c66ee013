+!cfp[source(B)] : price(P) <- .send(B, tell, bid(P)).
+accept : price(P) <- +won(P).
+reject <- +lost.
