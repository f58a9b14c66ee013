% Scryer has no foreign predicates, so a hook writes its question to a stream whose flush calls Rust,
% and reads the reply. The internal forms are three times as fast as the public ones. The reply is
% taken as characters first, because a channel cannot unread one, which a quoted atom needs.

% The mark parts the message from what the program itself has written there. Scryer's writer may give
% one variable two names, unless the term is a fresh copy.
'$tell'(Message) :-
    '$copy_term_without_attr_vars'(Message, Copy),
    '$put_char'(user_error, '\x1\'),
    '$write_term'(user_error, Copy, true, false, true, [], 0, false),
    '$flush_output'(user_error).

% A reply may have variables in the place of some atoms, and then says what they stand for.
'$ask'(Question, Answer) :-
    '$tell'(Question),
    '$get_n_chars'(user_input, 1000000000, Chars),
    '$read_from_chars'(Chars, Reply),
    (   Reply = ok(Given) -> Answer = Given
    ;   Reply = ok(Given, Same, Same) -> Answer = Given
    ;   throw('$stopped')
    ).

% Tells each solution of a job and then fails, which gives the heap back.
'$serve' :-
    '$ask'('$job', job(Template, Goal, Wanted, Limit)),
    catch(iso_ext:call_with_inference_limit(user:'$solve'(Wanted, Template, Goal), Limit, Result),
          Error, '$tell'('$error'(Error))),
    Result == inference_limit_exceeded,
    '$tell'('$limit'),
    false.
'$serve' :- '$flush_output'(user_output), '$flush_output'(user_error), false.

'$solve'(all, Template, Goal)   :- ( call(Goal), '$tell'('$solution'(Template)), false ; true ).
'$solve'(first, Template, Goal) :- ( call(Goal) -> '$tell'('$solution'(Template)) ; true ).
