!ask.
+!ask <- .send(server, askOne, price(_), Reply, 1000); +got(Reply); .print(Reply).
