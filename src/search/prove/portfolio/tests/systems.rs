//! Random systems of a hub and equal workers.

use fastrand::Rng;

const THEORY: &str = "on causes lit. off causes not lit. poss act(_). initially not lit. \
    initially unknown warm. feel senses warm.";

/// Each system has only a few of these, so that the reductions which they switch off are on in others.
#[derive(Clone, Copy, PartialEq)]
enum Feature {
    Races,
    Atomic,
    Waits,
    Timers,
    Draws,
    Questions,
    Names,
    Loops,
    Agenda,
    Lives,
    Stops,
    Directory,
    Failures,
    World,
}

use Feature::*;

const FEATURES: [Feature; 14] =
    [Races, Atomic, Waits, Timers, Draws, Questions, Names, Loops, Agenda, Lives, Stops, Directory, Failures, World];

pub struct Writer {
    random: Rng,
    features: Vec<Feature>,
    workers: usize,
}

impl Writer {
    pub fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let mut features: Vec<_> = (0..random.usize(1..=3)).map(|_| FEATURES[random.usize(..FEATURES.len())]).collect();
        features.extend([Races, World].into_iter().filter(|_| random.u8(..4) == 0));
        Self { workers: [1, 1, 2, 2, 2, 2, 3][random.usize(..7)], random, features }
    }

    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn one_of(&mut self, options: &[&'static str]) -> &'static str {
        options[self.random.usize(..options.len())]
    }

    fn condition(&mut self) -> String {
        let mut options = vec!["fixed", "told", "told", "x"];
        options
            .extend(["x", "y", "told", "n(1)", ".count(told[source(_)]) > 1"].into_iter().filter(|_| self.has(Races)));
        options.extend(["lit", "lit", "lit", "warm"].into_iter().filter(|_| self.has(World)));
        options.extend(["math.random < 0.5", "n(R) & R < 0.5"].into_iter().filter(|_| self.has(Draws)));
        options.extend([".intend(one)", ".desire(two)"].into_iter().filter(|_| self.has(Agenda)));
        let names = ["told[source(A)] & A \\== S", ".my_name(M) & M < S", ".all_names([S | _])", "peer(S)"];
        options.extend(names.into_iter().filter(|_| self.has(Names)));
        format!("{}({})", self.one_of(&["", "", "not "]), self.one_of(&options))
    }

    /// `S` is the source of the plan's event, and `later` the goal that it may post.
    fn step(&mut self, is_hub: bool, later: Option<&str>) -> String {
        let mut options = vec!["+x", "+y", "+z", "act(1)", "act(2)", "IF", "IF", ".send(S, tell, told)"];
        options.push(if is_hub { ".broadcast(tell, told)" } else { ".send(hub, tell, told)" });
        options.extend(["!!first(1)", "!first(2)", ".send(hub, achieve, first(1))", ".send(hub, achieve, first(2))"]);
        if later.is_some() {
            options.extend(["!GOAL", "!!GOAL", ".send(S, achieve, GOAL)"]);
            options.extend([if is_hub { ".broadcast(achieve, GOAL)" } else { ".send(hub, achieve, GOAL)" }; 3]);
        }
        for feature in [&self.features[..], &self.features].concat() {
            options.extend_from_slice(match feature {
                Races => &["-x", "-y", "-+n(1)", "-+n(2)", ".abolish(told)", ".send(S, untell, told)"],
                Atomic => &[],
                Waits => &[".wait(x)", ".wait(told)", ".wait({+y})"],
                Timers => &[".wait(1)", ".wait(2)", ".wait(told, 1, _)", ".at(\"now +1\", {+!three})"],
                Draws => &[".random(Q); -+n(Q)", ".random([1, 2], Q); act(Q)", ".random(Q); .send(hub, tell, n(Q))"],
                Questions => &[".send(hub, askOne, x, Re); if (Re == false) { +y }", ".send(S, askOne, y)"],
                Names => &[
                    "-+peer(S)",
                    "if (peer(P)) { .send(P, tell, x) }",
                    ".findall(A, told[source(A)], L); if (L = [F | _]) { .send(F, tell, y) }",
                    ".findall(A, peer(A), L); .sort([S | L], [F | _]); .send(F, tell, y)",
                    ".concat(S, \"\", T); if (T == \"w1\") { +z }",
                    ".send([S, hub], tell, x)",
                ],
                Loops => &["!spin", "!!flip", "while (not x) { act(1) }"],
                Agenda => &[".drop_desire(two)", ".suspend(three)", ".succeed_goal(one)", "(+x |&| act(1))"],
                Lives => &[".kill_agent(S)", ".create_agent(extra)", ".kill_agent(hub)"],
                Stops => &[".stopMAS", ".stopMAS(0, 1)", ".stopMAS(1)"],
                Directory => &[".df_register(job)", ".df_search(job, Ws); .send(Ws, tell, x)", ".df_subscribe(job)"],
                Failures => &[".fail", "?x", "!missing"],
                World => &["on", "on", "off", "feel"],
            });
        }
        match self.one_of(&options) {
            "IF" => format!("if ({}) {{ {} }}", self.condition(), self.step(is_hub, later)),
            step => step.replace("GOAL", later.unwrap_or_default()),
        }
    }

    fn plan(&mut self, trigger: &str, is_hub: bool, later: Option<&str>) -> String {
        let label = if self.has(Atomic) && self.random.bool() { "@[atomic] " } else { "" };
        let body = |writer: &mut Self| {
            let steps: Vec<_> = (0..[1, 1, 2][writer.random.usize(..3)]).map(|_| writer.step(is_hub, later)).collect();
            steps.join("; ")
        };
        let guarded = match self.random.u8(..3) {
            0 => format!("{label}{trigger}[source(S)] : {} <- {}.\n", self.condition(), body(self)),
            _ => String::new(),
        };
        format!("{guarded}{label}{trigger}[source(S)] <- {}.\n", body(self))
    }

    fn program(&mut self, is_hub: bool, starts: bool) -> String {
        let mut text = format!("fixed.{}\n", if starts { " !one." } else { "" });
        for (goal, later) in [("+!one", Some("two")), ("+!two", Some("three")), ("+!three", None)] {
            text += &self.plan(goal, is_hub, later);
        }
        for reaction in ["+told", "+lit"] {
            if self.random.u8(..3) == 0 {
                let step = self.one_of(&["+z", "+x", "act(2)", "-y"]);
                text += &format!("{reaction} <- {step}.\n");
            }
        }
        text += self.one_of(&["+!first(K) <- act(K).\n", "+!first(K) : not first(_) <- +first(K).\n+!first(_).\n"]);
        if self.has(Loops) {
            text += self.one_of(&["+!spin <- !spin.\n", "+!spin <- act(3); !spin.\n", "+!spin <- .wait(1); !spin.\n"]);
            text += "+!flip : not y <- +y; !flip.\n+!flip : y <- -y; !flip.\n";
        }
        if self.has(Failures) && self.random.bool() {
            text += "-!two <- +z.\n";
        }
        text
    }

    /// Each with its name.
    pub fn files(&mut self) -> Vec<(&'static str, String)> {
        let starters = self.random.u8(1..6).min(3);
        let mut files = vec![
            ("m.mas2j", format!("MAS m {{ agents: hub; w #{}; }}", self.workers)),
            ("hub.asl", self.program(true, starters & 1 != 0)),
            ("w.asl", self.program(false, starters & 2 != 0)),
        ];
        let restless =
            if self.random.u8(..8) == 0 { " exogenous dusk. poss dusk if lit. dusk causes not lit." } else { "" };
        files.extend(self.has(World).then(|| ("m.sit", format!("{THEORY}{restless}"))));
        files
    }

    /// All that a property may ask.
    pub fn atoms(&self) -> Vec<String> {
        let mut own = vec!["knows(x)", "knows(y)", "knows(z)", "knows(told)", "knows(first(1))", "knows(x & not y)"];
        own.extend(["does(act(1))", "does(act(2))", "did(act(1))", "does(.send(_, tell, told))"]);
        own.extend(self.has(Agenda).then_some("intends(two)"));
        own.extend(self.has(World).then_some("knows(lit)"));
        own.extend((self.has(Races) || self.has(Draws)).then_some("knows(n(V) & V < 1.5)"));
        let owners = ["", "hub:", if self.workers == 1 { "w:" } else { "w1:" }];
        let mut atoms: Vec<_> =
            owners.iter().flat_map(|owner| own.iter().map(move |atom| format!("{owner}{atom}"))).collect();
        atoms.extend(["done", "failed", "stuck"].map(String::from));
        atoms.extend(self.has(World).then(|| "holds(lit)".into()));
        atoms
    }
}
