!start.
+!start <- .send(server, achieve, ask).
+!enter <- go_in; go_out; .send(server, achieve, release).
