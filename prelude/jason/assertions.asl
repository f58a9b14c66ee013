// Jason's assertion goals. A false one is recorded, and the test goes on.

// Two lists are equal if they have the same members.
'$same'(X, Y) :- X == Y.
'$same'(X, Y) :- .list(X) & .list(Y) & not (.member(M, X) & not .member(M, Y)) & not (.member(M, Y) & not .member(M, X)).

@[atomic] +!assert_equals(Expected, Actual)
    <- .test.check('$same'(Expected, Actual), "expected #, found #", Expected, Actual).
@[atomic] +!assert_equals(Expected, Actual, Margin)
    <- .test.check(Actual >= Expected - Margin & Actual <= Expected + Margin,
                   "expected # +/- #, found #", Expected, Margin, Actual).
@[atomic] +!assert_not_equals(X, Y) <- .test.check(X \== Y, "expected something other than #", X).
@[atomic] +!assert_true(Formula) <- .test.check(Formula, "# does not hold", Formula).
@[atomic] +!assert_false(Formula) <- .test.check(not Formula, "# holds", Formula).
@[atomic] +!assert_contains(All, X) <- .test.check(.member(X, All), "# is not in #", X, All).
@[atomic] +!assert_not_contains(All, X)
    <- .test.check((.list(All) | .type(All, set)) & not .member(X, All), "expected a list or a set without #, found #", X, All).
@[atomic] +!assert_greater_than(X, Y) <- .test.check(.number(X) & .number(Y) & X > Y, "# is not greater than #", X, Y).
@[atomic] +!assert_greater_than_equals(X, Y) <- .test.check(.number(X) & .number(Y) & X >= Y, "# is not at least #", X, Y).
@[atomic] +!assert_between(X, Low, High)
    <- .test.check(.number(X) & .number(Low) & .number(High) & Low <= X & X <= High,
                   "# is not between # and #", X, Low, High).
@[atomic] +!force_pass <- .test.check(true, "").
@[atomic] +!force_failure <- .test.check(false, "the failure was forced").
@[atomic] +!force_failure(Why) <- .test.check(false, "the failure was forced: #", Why).

// The mean time that a goal takes, in nanoseconds.
@[atomic] +!check_performance(Goal, Times, Mean)
    <- .nano_time(Start); for (.range(_, 1, Times)) { !Goal }; .nano_time(End); Mean = (End - Start) / Times.
