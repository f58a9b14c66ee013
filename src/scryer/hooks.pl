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

% The commonest replies are one character, which needs no parser. Another may have variables in the place of some
% atoms, and then says what they stand for.
'$ask'(Question, Answer) :-
    '$tell'(Question),
    '$get_n_chars'(user_input, 1000000000, Chars),
    '$reply'(Chars, Answer).

'$reply'([Char], Answer) :- !, '$short'(Char, Answer).
'$reply'(Chars, Answer)  :- '$read_from_chars'(Chars, Reply), '$replied'(Reply, Answer).

'$replied'(ok(Answer), Answer).
'$replied'(ok(Answer, Same, Same), Answer).
'$replied'(stop, _) :- throw('$stopped').

'$short'(n, []).
'$short'(y, [[]]).
'$short'(t, true).
'$short'(f, false).
'$short'('1', 1).
'$short'('2', 2).
'$short'('3', 3).

% Tells each solution of a job as '$s'(Template), and then fails, which gives the heap back. A small job is kept, to be
% served again by '$a'. Those two names are short because they are printed or parsed for each step.
'$serve'(How) :-
    '$job'(How, job(Template, Goal, Wanted, Limit)),
    catch(user:'$solve'(Limit, Wanted, Template, Goal), Error, '$tell'('$error'(Error))),
    false.
'$serve'(_) :- '$flush_output'(user_output), '$flush_output'(user_error), false.

'$a' :- '$serve'(again).

'$job'(once, Job)  :- '$ask'('$job', Job).
'$job'(keep, Job)  :- '$ask'('$job', Job), '$store_global_var'('$job', Job).
'$job'(again, Job) :- '$fetch_global_var'('$job', Job).

'$solve'(none, Wanted, Template, Goal) :- !, '$solve'(Wanted, Template, Goal).
'$solve'(Limit, Wanted, Template, Goal) :-
    iso_ext:call_with_inference_limit(user:'$solve'(Wanted, Template, Goal), Limit, Result),
    Result == inference_limit_exceeded,
    '$tell'('$limit').

'$solve'(all, Template, Goal)   :- ( call(Goal), '$tell'('$s'(Template)), false ; true ).
'$solve'(first, Template, Goal) :- ( call(Goal) -> '$tell'('$s'(Template)) ; true ).
