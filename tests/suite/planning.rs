//! HDDL problems, solved through a CAN library.

use agentlp::{Engine, Options, Outcome, Planner, Source, Verdict};

use crate::support::{ENGINES, command, command_on, load, spell};

const FERRY: [(&str, &str); 2] = [
    ("domain.hddl", include_str!("../../programs/ferry/domain.hddl")),
    ("problem.hddl", include_str!("../../programs/ferry/problem.hddl")),
];

fn files(domain: &str, problem: &str) -> [String; 2] {
    [format!("(define (domain d)\n{domain})"), format!("(define (problem p) (:domain d)\n{problem})")]
}

fn planner(domain: &str, problem: &str) -> agentlp::Result<Planner> {
    let [domain, problem] = files(domain, problem);
    Planner::new(&Source::new("d.hddl", domain), &Source::new("p.hddl", problem))
}

fn solve(domain: &str, problem: &str) -> Option<String> {
    let planner = planner(domain, problem).unwrap_or_else(|error| panic!("{error}"));
    planner.solve(&Options::default().max_states(100_000)).unwrap().map(|solution| spell(&solution.actions))
}

#[test]
fn a_plan_is_printed_with_its_decomposition_and_the_files_own_spelling() {
    let domain = "(:types Pot) (:predicates (Is-Full ?p - pot))
        (:task Make-Tea) (:task prepare :parameters (?p - pot))
        (:method Any-Pot :parameters (?p - pot) :task (make-tea)
          :subtasks (and (last (Boil-It ?p)) (first (prepare ?p)) (again (prepare ?p)))
          :ordering (and (< again last) (first < again)))
        (:method as-it-is :parameters (?p - pot) :task (prepare ?p) :precondition (is-full ?p) :subtasks ())
        (:method filling :parameters (?p - pot) :task (prepare ?p) :subtasks (fill ?p))
        (:action fill :parameters (?p - pot) :precondition (not (is-full ?p)) :effect (is-full ?p))
        (:action Boil-It :parameters (?p - pot) :precondition (is-full ?p))";
    let planner =
        planner(domain, "(:objects Old-Kettle - pot) (:htn :ordered-tasks (and (make-tea) (boil-it old-kettle)))");
    assert_eq!(
        planner.unwrap().solve(&Options::default()).unwrap().unwrap().to_string(),
        "==>\n0 fill Old-Kettle\n1 Boil-It Old-Kettle\n2 Boil-It Old-Kettle\nroot 3 2\n3 Make-Tea -> Any-Pot 4 5 1\n\
         4 prepare Old-Kettle -> filling 0\n5 prepare Old-Kettle -> as-it-is\n<=="
    );
}

#[test]
fn the_printed_library_runs_on_both_engines() {
    let library = command(&["plan", "programs/ferry/domain.hddl", "programs/ferry/problem.hddl", "--library"]).out;
    insta::assert_snapshot!(library);
    for engine in ENGINES {
        let run = load(&[("ferry.can", &library), FERRY[0], FERRY[1]]).run(&Options::default().engine(engine)).unwrap();
        assert_eq!(run.ending.outcome, Outcome::Success);
        assert!(spell(&run.actions).ends_with("board(goat,west) row(west,east) land(goat,east)"));
    }
}

#[test]
fn types_and_constraints_limit_the_instances_of_a_method() {
    let domain = |parameters: &str, rest: &str| {
        format!(
            "(:types car bike - vehicle ghost) (:constants mini - car) (:task use :parameters (?v - vehicle))
             (:task drive :parameters (?c - car)) (:method driving :parameters (?v) :task (drive ?v) :subtasks (take ?v))
             (:action take :parameters (?v))
             (:method m :parameters (?v - vehicle {parameters}) :task (use ?v) {rest})"
        )
    };
    let problem = "(:objects stone - object bmx - bike van - car) (:htn :parameters (?x) :subtasks (use ?x))";
    for (parameters, rest, expected) in [
        ("", ":subtasks (take ?v) :constraints (sortof ?v - bike)", Some("take(bmx)")),
        ("", ":subtasks (drive ?v) :constraints (not (= ?v mini))", Some("take(van)")),
        ("", ":subtasks (drive ?v) :constraints (not (sortof ?v - car))", None),
        ("?b - bike", ":subtasks (take ?b)", Some("take(bmx)")),
        ("?b - bike", ":subtasks (drive ?b)", None),
        ("?g - ghost", ":subtasks (take ?v)", None),
        ("", ":subtasks (drive stone)", None),
    ] {
        assert_eq!(solve(&domain(parameters, rest), problem).as_deref(), expected, "{rest}");
    }
}

const COUNTER: &str = "(:predicates (at ?n) (next ?n ?m)) (:task count)
    (:method more :parameters (?n ?m) :task (count) :ordered-subtasks (and (count) (up ?n ?m)))
    (:method stop :task (count))
    (:action up :parameters (?n ?m) :precondition (and (at ?n) (next ?n ?m)) :effect (and (not (at ?n)) (at ?m)))";

fn counting_to(goal: &str) -> String {
    format!(
        "(:objects a b c d) (:htn :subtasks (count)) (:init (at a) (next a b) (next b c) (next c a)) (:goal (at {goal}))"
    )
}

#[test]
fn left_recursion_ends_and_the_goal_must_hold() {
    assert_eq!(solve(COUNTER, &counting_to("c")).unwrap(), "up(a,b) up(b,c)");
    assert_eq!(solve(COUNTER, &counting_to("a")).unwrap(), "");
    assert_eq!(solve(COUNTER, &counting_to("d")), None);
}

#[test]
fn the_exit_status_tells_no_plan_from_a_limit() {
    let reply = |goal, limit| {
        let [domain, problem] = files(COUNTER, &counting_to(goal));
        let reply =
            command_on(&[("d", &domain), ("p", &problem)], &["plan", "d", "p", "--json", "--max-states", limit]);
        (reply.status, reply.json())
    };
    let (status, found) = reply("b", "1000");
    assert_eq!((status, &found["actions"][0], &found["root"][0]), (0, &"up(a,b)".into(), &1.into()));
    assert_eq!(
        found["decomposition"][0],
        serde_json::json!({"id": 1, "task": "count", "method": "more", "subtasks": [2, 0]})
    );
    assert_eq!(reply("d", "1000"), (1, serde_json::json!({"actions": [], "outcome": "failed"})));
    assert_eq!(reply("d", "5"), (3, serde_json::json!({"actions": [], "outcome": "limit"})));
}

#[test]
fn what_cannot_be_planned_is_refused_at_its_place() {
    let (base, htn) = ("(:predicates (p) (q)) (:task t) (:action a) (:action b)\n", "(:htn :subtasks (t))");
    let errors = [
        ("(:method m :task (t) :subtasks (and (x (a)) (y (b))))", htn),
        ("(:method m :task (t) :ordered-subtasks (and (x (a)) (y (b))) :ordering (< y x))", htn),
        ("(:method m :task (t) :subtasks (first (a)) :ordering (< first frist))", htn),
        ("(:method m :task (t) :subtasks (tt))", htn),
        ("(:method m :task (a))", htn),
        ("(:method m :subtasks (a))", htn),
        ("(:action c :effect (oneof (p) (q)))", htn),
        ("", "(:htn :subtasks (t)) (:init (unknown (p)))"),
        ("", "(:goal (p))"),
    ];
    let told = errors.map(|(domain, problem)| planner(&format!("{base}{domain}"), problem).unwrap_err().to_string());
    insta::assert_snapshot!(told.join("\n\n"));
}

/// Names that the core has a use for, each with its number of arguments.
const TAKEN: [(&str, usize); 15] = [
    ("<", 2),
    ("mod", 2),
    ("div", 2),
    ("*", 2),
    ("&", 2),
    ("~", 1),
    ("!", 1),
    (".print", 1),
    ("$plan", 1),
    ("sense-act", 0),
    ("goal-achieved", 0),
    ("true", 0),
    ("false", 0),
    ("goals", 1),
    ("nil", 0),
];

#[test]
fn a_name_is_data_in_a_plan() {
    for (name, arity) in TAKEN {
        let (parameters, objects) = (["?x", "?y"][..arity].join(" "), ["4", "2"][..arity].join(" "));
        let (atom, fact) = (format!("({name} {parameters})"), format!("({name} {objects})"));
        let steps = |domain: &str, problem: &str| {
            let planner =
                planner(domain, &format!("(:objects 4 2) {problem}")).unwrap_or_else(|error| panic!("{error}"));
            planner.solve(&Options::default()).unwrap().map(|solution| solution.to_string())
        };
        let starts =
            |plan: Option<String>, first: &str| plan.is_some_and(|plan| plan.lines().nth(1) == Some(first.trim()));
        let task = format!(
            "(:task {name} :parameters ({parameters})) (:action go)
             (:method m :parameters ({parameters}) :task {atom} :subtasks (go))"
        );
        assert!(starts(steps(&task, &format!("(:htn :subtasks {fact})")), "0 go"), "the task {name}");
        let action = format!("(:predicates (ready)) (:action {name} :parameters ({parameters}) :precondition (ready))");
        let plan = steps(&action, &format!("(:htn :subtasks {fact}) (:init (ready))"));
        assert!(starts(plan, &format!("0 {name} {objects}")), "the action {name}");
        assert_eq!(steps(&action, &format!("(:htn :subtasks {fact})")), None, "the action {name}");
        let predicate = format!(
            "(:predicates {atom}) (:action set :parameters ({parameters}) :precondition (not {atom}) :effect {atom})"
        );
        let sets = format!("(:htn :subtasks (set {objects})) (:goal {fact})");
        assert!(starts(steps(&predicate, &sets), &format!("0 set {objects}")), "the predicate {name}");
        assert_eq!(steps(&predicate, &format!("{sets} (:init {fact})")), None, "the predicate {name}");
    }
}

#[test]
fn mod_is_a_name_in_each_language() {
    let theory = "(define (domain d) (:predicates (mod ?x ?y) (div ?x ?y) (goals ?x))
          (:action div :parameters (?x ?y) :precondition (mod ?x ?y) :effect (and (div ?x ?y) (not (mod ?x ?y)))))
        (define (problem p) (:domain d) (:objects 5 0) (:init (mod 5 0) (goals 5)))";
    let plans = "!mod(5, 0). +!mod(X, Y) : mod(X, Y) <- div(X, Y + 5 mod 5); ?div(X, Y); ?(not mod(X, Y)).";
    for (name, program) in [
        ("a.asl", &*format!("// semantics: agentspeak-l\n{plans}")),
        ("a.can", plans),
        ("a.prs", plans),
        ("a.3apl", "!div(5, 0). +!div(X, Y) : mod(X, Y) <- div(X, Y)."),
        ("a.sub", "plan achieve(div(5, 0)). +!div(X, Y) : mod(X, Y) <- div(X, Y)."),
        ("a.alp", "agent_speak :- knows(goals(X)), knows(mod(X, Y)), do(div(X, Y)), knows(div(X, Y) & ~mod(X, Y))."),
    ] {
        let agent = load(&[(name, program), ("d.pddl", theory)]);
        for engine in [Engine::Auto, Engine::Prolog] {
            let run = agent.run(&Options::default().engine(engine)).unwrap_or_else(|error| panic!("{name}: {error}"));
            assert_eq!(
                (run.actions, run.ending.outcome),
                (vec!["div(5, 0)".parse().unwrap()], Outcome::Success),
                "{name}"
            );
        }
    }
}

#[test]
fn a_domain_does_not_take_over_the_goal_or_sensing() {
    let theory = "(define (domain d) (:predicates (goal-achieved) (answered) (worn))
          (:action ring :effect (goal-achieved)) (:action sense-act :effect (worn)))
        (define (problem p) (:domain d) (:goal (answered)))";
    let verdict = |body: &str, property| {
        let agent = load(&[("a.can", &format!("!g. +!g <- {body}.")), ("d.pddl", theory)]);
        agent.prove(property, &Options::default()).unwrap().verdict
    };
    assert_eq!(verdict("ring", "possibly goal_achieved"), Verdict::Refuted);
    assert_eq!(verdict("ring", "eventually goal_achieved_"), Verdict::Proved);
    assert_eq!(verdict("ring", "possibly worn"), Verdict::Refuted);
    assert_eq!(verdict("sense_act_", "eventually worn"), Verdict::Proved);
}

#[test]
fn a_name_gives_way_only_where_it_must_and_with_a_warning() {
    let domain = "(define (domain d) (:predicates (goal-achieved) (worn)) (:action ring :effect (goal-achieved)))";
    let agent = |goal: &str| {
        let theory = format!("{domain} (define (problem p) (:domain d) {goal})");
        load(&[("a.can", "!g. +!g <- ring."), ("d.pddl", &theory)])
    };
    let warned = agent("(:goal (worn))").warnings()[0].to_string();
    assert!(warned.contains("`goal-achieved` is read as `goal_achieved_`") && warned.contains("d.pddl:1"), "{warned}");
    let aimless = agent("");
    assert!(aimless.warnings().is_empty());
    assert_eq!(aimless.prove("eventually goal_achieved", &Options::default()).unwrap().verdict, Verdict::Proved);
}

#[test]
fn a_goal_called_mod_hands_its_bindings_back() {
    let plans = "!g. +!g <- !mod(X, Y); write(X, Y). +!mod(4, 0) <- a.";
    for name in ["a.can", "a.prs"] {
        for engine in [Engine::Auto, Engine::Prolog] {
            let run = load(&[(name, plans)]).run(&Options::default().engine(engine)).unwrap();
            assert_eq!(run.actions.last(), Some(&"write(4, 0)".parse().unwrap()), "{name}");
        }
    }
}
