//! The figures that docs/performance.md gives or links to. `cargo bench` measures all; `cargo bench -- NAME` one group.

mod core;
mod jason;
mod measure;
mod protocols;
mod prove;
mod scale;
mod theories;
mod worlds;

const GROUPS: &[(&str, fn())] = &[
    ("core", core::figures),
    ("jason", jason::figures),
    ("prove", prove::figures),
    ("protocols", protocols::figures),
    ("scale", scale::figures),
    ("theories", theories::figures),
    ("worlds", worlds::figures),
];

fn main() {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect();
    for (name, figures) in GROUPS.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|arg| arg == name)) {
        println!("\n## {name}\n");
        figures();
    }
}
