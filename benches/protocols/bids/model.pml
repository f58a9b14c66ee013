mtype = {cfp, accept, reject};
chan toB = [N] of {byte};
chan to[N] = [2] of {mtype};
active proctype boss() {
  byte i, p, best = 255;
  xr toB;
  atomic { for (i : 0 .. N-1) { run bidder(to[i], i+1); to[i]!cfp } }
  for (i : 1 .. N) { toB?p; if :: p < best -> best = p :: else fi; p = 0 }
  for (i : 1 .. N) { if :: i == best -> to[i-1]!accept :: else -> to[i-1]!reject fi }
}
proctype bidder(chan inp; byte price) {
  bool won, lost;
  xr inp;
  inp?cfp; toB!price;
  if :: inp?accept -> won = 1; assert(price == 1) :: inp?reject -> lost = 1 fi
}
