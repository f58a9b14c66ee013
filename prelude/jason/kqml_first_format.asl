// The plans of kqml.asl that took other steps in the first release. They go first when a proof that it saved is replayed.

@[atomic] +!kqml_received(Sender, tell, Content, _) <- for (.kqml.told(Content, Sender, Belief)) { ++Belief }.

+!kqml_received(Sender, achieve, Content, _) : .list(Content) <- for (.kqml.told(Content, Sender, Goal)) { !!Goal }.

+!kqml_received(Sender, askOne, Question, Id) : not .kqml.answer(Question, _) & .kqml.told(Question, Sender, Asked)
    <- ?Asked; .remove_source_annot(Asked, Answer); .send(Sender, tell, Answer, Id).

@[atomic] +!kqml_received(Sender, tellHow, Plans, _) <- .remove_source_annot(Plans, Bare); .add_plan(Bare, Sender).
@[atomic] +!kqml_received(Sender, untellHow, Labels, _) <- .remove_plan(Labels, Sender).
