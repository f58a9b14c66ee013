!start.
+!start <- .broadcast(achieve, cfp).
@award[atomic] +bid(_) : not awarded & .count(bid(_)[source(_)]) >= SIZE
   <- +awarded; .findall(o(P, A), bid(P)[source(A)], L); .min(L, o(_, W));
      for (.member(o(_, A), L)) { if (A == W) { .send(A, tell, accept) } else { .send(A, tell, reject) } }.
