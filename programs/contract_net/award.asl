// What a manager does. The file that includes this one says when it is `ready` to award a task.

!allocate(wall).

+!allocate(Task)
    <- .broadcast(achieve, bid(Task));
       .wait(ready(Task));
       .findall(offer(Price, Bidder), bid(Task, Price)[source(Bidder)], Offers);
       .min(Offers, offer(Price, Winner));
       award(Task, Winner);
       .send(Winner, tell, contract(Task)).
