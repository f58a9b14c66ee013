% Reads a theory's sentences as Scryer would, so that its libraries' syntax is understood.

'$sentence'('$string'(Text), Quotes, Sentence) :-
    atom_chars(Text, Chars),
    (   Quotes == chars -> '$read_from_chars'(Chars, Packed)
    ;   set_prolog_flag(double_quotes, Quotes), '$read_from_chars'(Chars, Packed), set_prolog_flag(double_quotes, chars)
    ),
    '$rebuilt'(Packed, Sentence).

'$grammar_clause'(Rule, Clause) :- dcgs:dcg_rule(Rule, Packed), '$rebuilt'(Packed, Clause).

'$operators'(Operators) :- findall(op(P, Kind, Name), current_op(P, Kind, Name), Operators).
