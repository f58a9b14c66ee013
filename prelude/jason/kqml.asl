// What an agent does with a message when none of its own `kqml_received` plans applies.
// `.kqml.told(Content, Sender, Told)` gives each literal of the content with the sender as its source.
// Each plan takes as many cycles as Jason does, and is atomic only where Jason is. Other intentions can tell.

@kqml_tell[atomic]
+!kqml_received(Sender, tell, Content, _) : not .list(Content) & .kqml.told(Content, Sender, Belief) <- ++Belief.
+!kqml_received(Sender, tell, Items, _) : .list(Items) <- !kqml_each(Items, Sender, tell).

@kqml_untell[atomic]
+!kqml_received(Sender, untell, Content, _) : .kqml.told(Content, Sender, Belief) & not .list(Content) <- --Belief.
+!kqml_received(Sender, untell, Content, _) <- for (.kqml.odd_untell & .kqml.told(Content, Sender, Belief)) { --Belief }.

+!kqml_received(Sender, achieve, Content, _) : .kqml.told(Content, Sender, Goal) & not .list(Content) <- !!Goal.
+!kqml_received(Sender, achieve, Items, _) : .list(Items) <- !kqml_each(Items, Sender, achieve).

+!kqml_each([], _, _).
+!kqml_each([Item | Rest], Sender, Force) : not .literal(Item) | .list(Item) <- !kqml_each(Rest, Sender, Force).
+!kqml_each([Item | Rest], Sender, tell) <- .kqml.told(Item, Sender, Belief); ++Belief; !kqml_each(Rest, Sender, tell).
+!kqml_each([Item | Rest], Sender, achieve) <- .kqml.told(Item, Sender, Goal); !!Goal; !kqml_each(Rest, Sender, achieve).

@kqml_unachieve[atomic]
+!kqml_received(_, unachieve, Goal, _) <- .drop_desire(Goal).

+!kqml_received(Sender, signal, Content, _) : .kqml.told(Content, Sender, Sign) <- .signal({ +Sign }, type_signal).

// A question is answered from the beliefs, or else by a plan for the test goal.
+!kqml_received(Sender, askOne, Question, Id) : .kqml.answer(Question, Answer) <- .send(Sender, tell, Answer, Id).
+!kqml_received(Sender, askOne, Question, Id)
    <- .kqml.told(Question, Sender, Asked); ?Asked; .remove_source_annot(Asked, Answer); .send(Sender, tell, Answer, Id).
-!kqml_received(Sender, askOne, Question, Id)[error(test_goal_failed)] <- .send(Sender, untell, Question, Id).

+!kqml_received(Sender, askAll, Question, Id)
    <- .findall(Answer, .kqml.answer(Question, Answer), Answers); .send(Sender, tell, Answers, Id).

// The next message may be handled before the plans are there.
+!kqml_received(Sender, tellHow, Plans, _) <- .remove_source_annot(Plans, Bare); .add_plan(Bare, Sender).
+!kqml_received(Sender, untellHow, Labels, _) <- .remove_plan(Labels, Sender).
+!kqml_received(Sender, askHow, Trigger, Id)
    <- .relevant_plans(Trigger, Plans); .remove_source_annot(Plans, Bare); .send(Sender, tellHow, Bare, Id).

-!kqml_received(Sender, Force, _, _)[error_msg(Why)] <- .print("cannot handle ", Force, " from ", Sender, ": ", Why).

// The clock posts this when the time of a goal with `hard_deadline` is up.
@kqml_deadline[atomic]
+!'$deadline'(Goal) <- .fail_goal(Goal, [error(deadline_reached), error_msg("")]).
