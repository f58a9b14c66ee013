+!prepare[source(C)] : .my_name(Me) <- try(Me); !vote(Me, C).
+!vote(Me, C) : able(Me) <- .send(C, tell, vote(yes)).
+!vote(Me, C) : not able(Me) <- +state(aborted); .send(C, tell, vote(no)).
+outcome(commit) <- +state(committed).
+outcome(abort) <- +state(aborted).
