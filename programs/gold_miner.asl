// semantics: agentspeak-l
// The gold miner of Thielscher's paper: procedures (2), (3) and (4). Its world is gold_miner.sit.

+!has(agent, gold) <- go; !has(agent, gold).
+!has(agent, gold) : at(agent, X) & at(gold, X) <- grab(gold); !at(agent, 1); drop(gold).

+!at(agent, X) : at(agent, X).
+!at(agent, X) : not at(agent, X) <- go; !at(agent, X).
