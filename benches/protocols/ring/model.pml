mtype = {elect, announce};
chan q[N] = [N+1] of {mtype, byte};
proctype node(chan inp, out; byte id) {
  byte j, leader;
  xr inp; xs out;
  out!elect,id;
end: do
  :: inp?elect,j -> if :: j > id -> out!elect,j
                       :: j < id
                       :: j == id -> leader = id; assert(leader == N); out!announce,id fi
  :: inp?announce,j -> if :: j != id -> leader = j; assert(leader == N); out!announce,j :: else fi
  od
}
init { byte i; atomic { for (i : 0 .. N-1) { run node(q[i], q[(i+1)%N], N-i) } } }
