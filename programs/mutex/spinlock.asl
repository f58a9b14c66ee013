// semantics: agentspeak-l
// Looking and locking are one action. That keeps the room safe, but promises nobody a turn.

worker(a). worker(b).

action lock(W) : not locked <- +locked.
action unlock(W) <- -locked.
action enter(W) <- +inside(W).
action leave(W) <- -inside(W).

!work(a).
!work(b).

+!work(W) <- lock(W); enter(W); leave(W); unlock(W); !work(W).
