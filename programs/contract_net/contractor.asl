+!bid(Task)[source(Manager)] : price(Task, Price) <- propose(Task, Price); .send(Manager, tell, bid(Task, Price)).
+!bid(Task)[source(Manager)] : not price(Task, _) <- .send(Manager, tell, refusal(Task)).

+contract(Task)[source(Manager)] <- .print("building the ", Task, " for ", Manager).
