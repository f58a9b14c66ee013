// semantics: agentspeak-l
// Peterson's algorithm: whoever asks last gives way.

worker(a). worker(b).
rival(a, b). rival(b, a).

action ask(W) <- +wants(W).
action give_way(W) <- -last(_), +last(W).
action enter(W) : rival(W, R) & (not wants(R) | not last(W)) <- +inside(W).
action leave(W) <- -inside(W), -wants(W).

!work(a).
!work(b).

+!work(W) <- ask(W); give_way(W); enter(W); leave(W); !work(W).
