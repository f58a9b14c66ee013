!open.
+!open <- .broadcast(tell, [price(1), price(2)]); .wait(10); .send(clerk1, askOne, stock(_), Reply, 50); note(Reply);
    .shuffle([a, b, c], [First | _]); pick(First); .all_names([Head | _]); greet(Head);
    .send(clerk2, tellHow, {+!light <- on}); .send(clerk2, achieve, light); .wait(lit); .nano_time(T); at(T); +ready; !watch.
+!watch <- .wait(5); look; !watch.
