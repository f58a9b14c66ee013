// Counts for ever, so a search of its states has no end.
count(0).
!tally.
+!tally : count(N) <- -+count(N + 1); !tally.
