mtype = {prepare, yes, no, commit, abort};
chan toC = [N] of {mtype, byte};
chan toP[N] = [2] of {mtype};
bool committed, aborted;
active proctype coord() {
  byte i, ys, who; bool decided; mtype m;
  xr toC;
  atomic { for (i : 0 .. N-1) { toP[i]!prepare }; i = 0 }
end: do
  :: toC?m,who ->
     atomic { if
     :: m == yes -> ys++;
        if :: !decided && ys >= N -> decided = 1; for (i : 0 .. N-1) { toP[i]!commit }; i = 0
           :: else fi
     :: m == no && !decided -> decided = 1; for (i : 0 .. N-1) { toP[i]!abort }; i = 0
     :: else fi; m = 0; who = 0 }
  od
}
active [N] proctype part() {
  toP[_pid-1]?prepare;
  if :: toC!yes,_pid
     :: aborted = 1; assert(!committed); toC!no,_pid fi;
  if :: toP[_pid-1]?commit -> committed = 1; assert(!aborted)
     :: toP[_pid-1]?abort -> aborted = 1; assert(!committed) fi
}
