// semantics: agentspeak-l
// Two workers share a room. Each looks before it locks, and another may look in between.

worker(a). worker(b).

action lock(W) <- +locked.
action unlock(W) <- -locked.
action enter(W) <- +inside(W).
action leave(W) <- -inside(W).

!work(a).
!work(b).

+!work(W) <- ?not locked; lock(W); enter(W); leave(W); unlock(W); !work(W).
