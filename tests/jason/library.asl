// Jason's standard internal actions, functions and terms. library.out is what Jason 3.3 prints for this file.

!main.

+!main <- for (.range(N, 1, 81)) { !try(N) }; .stopMAS.

+!try(N) <- .print("-- ", N); !case(N).
-!try(_)[error(Error)] <- .print("failed: ", Error).

+!echo(X) <- .print(X).
+!echo(_, always).

+!case(1) <- .concat([a], [b, c], [d], L); .concat("a", b, 1, 2.5, [x, "y"], S); .print(L, " ", S).
+!case(2) <- .delete(1, [a, b, c], A); .delete(a, [a, b, a], B); .delete("a", "banana", C); .delete(0, 2, [a, b, c], D); .print(A, B, C, D).
+!case(3) <- .delete(1, "abc", A); .delete(p(_), [p(1), q, p(2)], B); .print(A, B).
+!case(4) <- .nth(1, [a, b], X); .findall(I, .nth(I, [a, b, a], a), L); .print(X, L).
+!case(5) <- .nth(2, [a, b], _).
+!case(6) <- .nth(1, "abc", X); .print(X).
+!case(7) <- .reverse([a, b], L); .reverse("abc", S); .print(L, S).
+!case(8) <- .sort([b, 2, "s", [1], f(x), a(1, 2), 1.5, a, g(1), f(a, b)], L); .print(L).
+!case(9) <- .sort([c, a, b, a], L); .print(L).
+!case(10) <- .max([3, 9, 2], A); .min([b, a, c], B); .max([p(1, z), p(2, a)], C); .print(A, B, C).
+!case(11) <- .min([], _).
+!case(12) <- .findall(P, .prefix(P, [a, b]), L); .findall(S, .suffix(S, [a, b]), M); .print(L, M).
+!case(13) <- .findall(S, .sublist(S, [a, b, c]), L); .print(L).
+!case(14) <- .union([b, a], [c, a], U); .intersection([b, a], [c, a], I); .difference([b, a, d], [a], D); .print(U, I, D).
+!case(15) <- .findall(I, .range(I, 5, 1, -2), L); .findall(I, .range(I, 1, 0), M); .print(L, M).
+!case(16) <- .length("abc", A); .length([1, 2], B); .print(A, B, .length([]) + 1).
+!case(17) <- .empty([]); .empty(""); ?not .empty([a]); .print(yes).
+!case(18) <- .findall(X, .member(f(X), [f(1), g(2), f(3)]), L); .print(L).
+!case(19) <- .findall([S, E], .substring("an", "banana", S, E), L); .print(L).
+!case(20) <- .substring(R, "banana", 1, 3); .print(R).
+!case(21) <- .upper_case("aB", U); .lower_case("aB", L); .replace("a-b-c", "-", "+", R); .print(U, L, R).
+!case(22) <- .term2string(f(1, "a", [x]), S); .term2string(T, "g(2,[y])"); .print(S, " ", T); T = g(N, _); .print(N + 1).
+!case(23) <- .print(1.0, " ", 0.1 + 0.2, " ", 1e10, " ", 1 / 3, " ", 2 ** 0.5, " ", 1e-5, " ", 123456789.5, " ", 2 ** 62, " ", 2 ** 70).
+!case(24) <- .print(7 div 2, " ", -7 div 2, " ", 7.5 mod 2, " ", -2 ** 2, " ", 2 ** 3 ** 2, " ", 1 - 2 - 3, " ", 12 / 2 / 3).
+!case(25) <- .print(1 / 0, " ", -1 / 0).
+!case(26) <- .print(math.abs(-2), math.ceil(1.2), math.floor(-1.2), math.round(2.5), math.round(-2.5), math.sqrt(9), math.max(1, 2), math.min([4, 3])).
+!case(27) <- .print(math.sum([1, 2, 3]), " ", math.average([1, 2]), " ", math.median([3, 1, 2, 4]), " ", math.std_dev([1, 2, 3]), " ", math.log(math.e), " ", math.pi).
+!case(28) <- X = Y + 1; Y = 2; .print(X); X == 3.
+!case(29) <- a < b; 1 < a; "z" < a; f(1) < f(2); 2 >= 2; [1] < [2]; .print(yes).
+!case(30) <- p(1)[a] = p(X)[a, b]; ?not (p[a, b] = p[a]); p[a|T] = p[a, b, c]; .print(X, T).
+!case(31) <- X[n(N)] = p(1)[n(2), m]; .print(X, N).
+!case(32) <- f(a, b)[c] =.. L; T =.. [g, [1], [z]]; .print(L, T).
+!case(33) <- ~p(1) =.. L; .print(L).
+!case(34) <- .add_annot(p(1), n, A); .add_annot([p, q], n, B); .add_nested_source(p[source(a)], b, C); .print(A, B, C).
+!case(35) <- .atom(a); ?not .atom(a(1)); .literal(~a(1)); .number(1); .string(""); .list([]); .structure(f(x)); ?not .ground(f(_)); .print(yes).
+!case(36) <- .findall(T, .type(f(x), T), L); .findall(T, .type([], T), M); .findall(T, .type("s", T), N); .print(L, M, N).
+!case(37) <- .eval(A, 1 < 2 & 2 < 3); .eval(B, 2 < 1 | false); .print(A, B).
+!case(38) <- .set.create(S); .set.add(S, b); .set.add(S, a); .set.add(S, b); .set.union(S, [c]); .set.remove(S, c); .print(S, .length(S)); .member(a, S).
+!case(39) <- .map.create(M); .map.put(M, k, 1); .map.put(M, j, 2); .map.get(M, k, V); .map.get(M, z, W, 0); .findall(K, .map.key(M, K), L); .sort(L, Ks); .print(V, W, Ks).
+!case(40) <- .queue.create(Q); .queue.add(Q, b); .queue.add(Q, a); .queue.remove(Q, H); .queue.to_list(Q, L); .print(H, L).
+!case(41) <- .queue.create(Q, priority); .queue.add_all(Q, [3, 1, 2]); .queue.remove(Q, H); .queue.head(Q, I); .print(H, I).
+!case(42) <- +b(1); +b(2); +>b(3); .assertz(b(4)); .asserta(b(5)); .findall(X, b(X), L); .print(L); -+b(6); .findall(X, b(X), M); .print(M); .abolish(b(_)).
+!case(43) <- +c(1)[x]; +c(1)[y, source(bob)]; ?c(1)[|A]; .print(A); -c(1)[source(bob)]; ?c(1)[|B]; .print(B); -c(1); .print(.count(c(_))).
+!case(44) <- +d(1); +d(2); -d(X); .print(X); .setof(Y, d(Y) | .member(Y, [3, 1, 3]), L); .print(L).
+!case(45) <- +e(1)[source(a), source(b)]; .findall(S, e(1)[source(S)], L); .print(L, .count(e(_))).
+!case(46) <- +~f(1); ?~f(X); ?not f(X); .print(X).
+!case(47) <- .asserta({r(X) :- .member(X, [1, 2]) & X > 1}); ?r(Y); .print(Y).
+!case(48) <- +ns::g(1); +g(2); ?ns::g(A); ?g(B); .findall(N, N::g(_), L); .sort(L, M); .print(A, B, M, " ", ns::g(A)).
+!case(49) <- .add_plan({@extra +!h(X) : X > 0 <- .print(added, X)}); !h(1); .remove_plan(extra); !h(1).
+!case(50) <- .add_plan("+!k <- .print(from_text)."); !k; .relevant_plans({+!k}, L); .print(.length(L)).
+!case(51) <- B = {.print(one); .print(two)}; B; G = echo(3); !G; A = .print(four); A.
+!case(52) <- {A; B} = {a; b; c}; .print(A); B = {b; c}; {+!T} = {+!g(1)}; .print(T).
+!case(53) <- .print(X); .print(f(Y, Y)).
+!case(54) <- !Unbound.
+!case(55) <- ?missing(_).
+!case(56) <- 1 == 2.
+!case(57) <- .length(1, 2, 3).
+!case(58) <- .fail.
+!case(59) <- .fail(error(mine), extra(1)).
+!case(60) <- !no_such_goal.
+!case(61) <- !echo(1, never).
+!case(62) <- .wait({+never}, 10).
+!case(63) <- .wait(never, 10, T); T >= 10; .print(waited).
+!case(64) <- .send(nobody, tell, a).
+!case(65) <- .my_name(Me); .send(Me, tell, told); .wait(told[source(S)]); .print(S).
+!case(66) <- .printf("%5.2f|%s|%-4s|", 3.14159, a, "b").
+!case(67) <- X = 3; .puts("x is #{X}").
+!case(68) <- .set_random_seed(20); .random(X); .print(X).
+!case(69) <- .copy_term(f(X, X, Y), f(1, A, B)); .print(A); ?not .ground(X); ?not .ground(B).
+!case(70) <- .print("a\"b\nc", 'Quoted atom', " ", ["s"], " ", -(3)).
+!case(71) <- for (.member(X, [1, 2]) & .member(Y, [a, b])) { .print(X, Y) }; ?not .ground(X).
+!case(72) <- .intend(try(_)); .desire(case(_)); .intention(_, State, [im(_, T, _, _)|_], current); .print(State).
+!case(73) <- .count(.member(_, [a, b]), N); .findall(X, false, L); .print(N, L).
+!case(74) <- .date(Y, _, _); Y >= 1970; .time(H, _, _); H < 24; .print(yes).
+!case(75) <- .all_names(L); .print(.length(L) > 0).
+!case(76) <- .min(X, .member(X, [3, 1]), M); .print(M).
+!case(77) <- .concat(a, b, ab).
+!case(78) <- .concat("a", "b", "ab"); .print(yes).
+!case(79) <- .substring("x", "abc").
+!case(80) <- .member(a, b).
+!case(81) <- .print(a == a, " ", 1 + 2 * 3, " ", f(1 + 2), " ", [1 + 1|[3]]).
