+?stock(3).
