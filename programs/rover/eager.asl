// rover.asl with a bug: it starts on an order before the last one is done.
+!sample(Site) <- !reach(Site); lower_drill; drill(Site); raise_drill.

+!reach(Site) : at(Site).
+!reach(Site) : not at(Site) & storm <- shelter; !reach(Site).
+!reach(Site) : not at(Site) & not storm <- drive(Site).
