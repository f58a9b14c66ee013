:- use_module(library(iso_ext)).
:- use_module(library(lists)).

% Scryer keeps [a,b,X] as the string "ab" with a tail, and its term_variables/2 and ground/1 miss the
% variables in such a tail. So every clause outside Scryer's libraries calls these in their place.

'$variables'(Term, Variables) :- '$term_variables_under_max_depth'(t(Term), 1000000000000, Found), Variables = Found.

'$subsumes'(General, Specific) :-
    \+ \+ ( '$variables'(Specific, Before), unify_with_occurs_check(General, Specific), '$variables'(Before, After), Before == After ).

goal_expansion(subsumes_term(General, Specific), '$subsumes'(General, Specific)) :- prolog_load_context(module, user).
goal_expansion(term_variables(Term, Variables), '$variables'(Term, Variables)) :- prolog_load_context(module, user).
goal_expansion(ground(Term), '$variables'(Term, [])) :- prolog_load_context(module, user).

% Scryer has no foreign predicates, so a hook writes its question to a stream whose flush calls Rust,
% and reads the reply. The internal forms are three times as fast as the public ones. The reply is
% taken as characters first, because a channel cannot unread one, which a quoted atom needs.

'$tell'(Message) :-
    '$write_term'(user_error, Message, true, false, true, [], 0, false),
    '$flush_output'(user_error).

'$ask'(Question, Answer) :-
    '$tell'(Question),
    '$get_n_chars'(user_input, 1000000000, Chars),
    '$read_from_chars'(Chars, Reply),
    (   Reply = ok(Given) -> Answer = Given
    ;   throw('$stopped')
    ).

% Tells each solution of a job and then fails, which gives the heap back.
'$serve' :-
    '$ask'('$job', job(Template, Goal, Wanted, Limit)),
    catch(call_with_inference_limit('$solve'(Wanted, Template, Goal), Limit, Result),
          Error, '$tell'('$error'(Error))),
    Result == inference_limit_exceeded,
    '$tell'('$limit'),
    false.

'$solve'(all, Template, Goal)   :- ( call(Goal), '$tell'('$solution'(Template)), false ; true ).
'$solve'(first, Template, Goal) :- ( call(Goal) -> '$tell'('$solution'(Template)) ; true ).
