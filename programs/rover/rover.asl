// Takes a sample wherever it is told to, one order at a time. It does not set off in a storm.
@[atomic]
+!sample(Site) <- !reach(Site); lower_drill; drill(Site); raise_drill.

+!reach(Site) : at(Site).
+!reach(Site) : not at(Site) & storm <- shelter; !reach(Site).
+!reach(Site) : not at(Site) & not storm <- drive(Site).
