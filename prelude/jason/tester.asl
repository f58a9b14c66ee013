// Pursues the goal of each plan labelled `[test]`, one after another.

{ include("test_assert.asl") }

!execute_test_plans.

// Each has an intention of its own, and ten minutes of simulated time.
+!execute_test_plans
    <- for (.test.goal(Goal)) {
           .test.begin(Goal);
           !!execute_test_plan(Goal);
           .wait(.test.idle, 600000, _);
           if (not .test.idle) { .test.overdue; .drop_intention(execute_test_plan(Goal)) }
       }.

+!execute_test_plan(Goal) <- !Goal; .test.end.
-!execute_test_plan(_)[|Notes] <- .test.end(Notes).

+!create_mock_agent(Name) <- .create_agent(Name, "mock_agent.asl"); .my_name(Me); .send(Name, tell, mock_owner(Me)).

+!wait_idle(Name) <- .wait(not sleeping(Name), 300, _); .wait(sleeping(Name)).
