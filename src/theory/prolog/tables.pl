% A call of a tabled predicate. Clauses is the same goal for the predicate's own clauses. tables.rs keeps the answers.

'$tabled'(Goal, Clauses) :- '$ask'(call(Goal), Reply), '$table'(Reply, Goal, Clauses).

'$table'(fill, Goal, Clauses) :-
    '$copy_term_without_attr_vars'(Goal-Clauses, Answer-Copy),
    catch(findall(Answer, user:'$unconstrained'(Copy), Answers), Error, user:'$abandon'(Error)),
    '$ask'(found(Answers), Reply),
    '$table'(Reply, Goal, Clauses).
'$table'(all(Answers), Goal, _) :- lists:member(Goal, Answers).
'$table'(some(Answers), Goal, _) :- ( lists:member(Goal, Answers) ; '$ask'(read, _), false ).

'$abandon'(Error) :- '$ask'(forget, _), throw(Error).
