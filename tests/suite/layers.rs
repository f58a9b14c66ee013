//! The source is laid out as docs/architecture.md says.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

type Module = Vec<String>;

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let inner = |path: PathBuf| if path.is_dir() { sources(&path) } else { vec![path] };
    entries.flat_map(inner).filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

/// Each module, with those that its `use` lines name outside its tests.
fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let source = Path::new(ROOT).join("src");
    let module = |path: &Path| -> Module {
        let path = path.strip_prefix(&source).unwrap().with_extension("");
        path.iter().map(|part| part.to_string_lossy().into_owned()).filter(|part| part != "mod").collect()
    };
    let files: BTreeMap<_, _> = sources(&source).into_iter().map(|path| (module(&path), path)).collect();
    let named = |own: &Module, line: &str| {
        let mut parts = line.strip_prefix("use ")?.split("::").map(|part| part.trim_end_matches(';')).peekable();
        let mut module = if parts.next_if_eq(&"crate").is_some() { Vec::new() } else { own.clone() };
        while parts.next_if_eq(&"super").is_some() {
            module.pop();
        }
        module.extend(parts.map(String::from));
        (1..=module.len()).rev().map(|length| module[..length].to_vec()).find(|module| files.contains_key(module))
    };
    let of_file = |(own, path): (&Module, &PathBuf)| {
        let text = std::fs::read_to_string(path).unwrap();
        (own.clone(), text.lines().filter_map(|line| named(own, line)).filter(|other| other != own).collect())
    };
    files.iter().filter(|(module, _)| module.last().is_some_and(|name| name != "tests")).map(of_file).collect()
}

#[test]
fn a_folder_uses_only_those_above_it() {
    let manual = std::fs::read_to_string(Path::new(ROOT).join("docs/architecture.md")).unwrap();
    let order: Vec<_> = manual.lines().filter_map(|line| line.strip_prefix("| `src/")?.split('`').next()).collect();
    let rank = |module: &Module| order.iter().position(|folder| *folder == module[0]);
    for (module, used) in imports().iter().filter(|(module, _)| !["lib", "main"].contains(&&*module[0])) {
        assert!(rank(module).is_some(), "the manual lacks {module:?}");
        for other in used.iter().filter(|_| *module != ["base", "error"]) {
            assert!(rank(other) <= rank(module), "{module:?} uses {other:?}");
        }
    }
}

#[test]
fn the_files_of_jasons_dialect_import_each_other_in_no_circle() {
    let mut left = imports();
    left.retain(|module, _| module[0] == "system" || module.starts_with(&["engine".into(), "jason".into()]));
    assert!(left.len() > 40);
    while let Some((lowest, _)) = left.iter().find(|(_, used)| !used.iter().any(|other| left.contains_key(other))) {
        left.remove(&lowest.clone());
    }
    assert_eq!(left.keys().map(|module| module.join("/")).collect::<Vec<_>>(), [""; 0]);
}
