!a. !b. +!a <- .wait(20); .send(self, untell, x); slow; !!a. +!b <- .wait(10); quick; !b.
