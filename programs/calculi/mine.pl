% What the gold miner's three theories in Prolog share. Give it with one of them:
%
%     agentlp traces programs/gold_miner.asl --max-actions 7 \
%         --theory programs/calculi/fluents.pl --theory programs/calculi/mine.pl

next(X, Y) :- Y is X mod 4 + 1.

initial_world([at(agent, 4), at(gold, X)]) :- member(X, [1, 2, 3, 4]).

external_event(+(!(has(agent, gold)))).
