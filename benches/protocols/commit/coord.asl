!start.
+!start <- .broadcast(achieve, prepare).
@yes[atomic] +vote(yes) : not decided(_) & .count(vote(yes)[source(_)]) >= SIZE
   <- +decided(commit); .broadcast(tell, outcome(commit)).
@no[atomic] +vote(no) : not decided(_)
   <- +decided(abort); .broadcast(tell, outcome(abort)).
