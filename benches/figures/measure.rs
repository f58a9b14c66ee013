//! Times whole processes.

use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

pub struct Measured {
    pub seconds: f64,
    /// User and system time.
    pub cpu_seconds: f64,
    pub megabytes: f64,
    pub status: i32,
    /// The start of its standard output.
    pub output: String,
}

/// Runs a command to its end.
#[allow(clippy::zombie_processes, reason = "wait4 reaps it")]
pub fn once(command: &mut Command) -> Measured {
    let mut file = tempfile::tempfile().unwrap();
    let start = Instant::now();
    let child = command.stdin(Stdio::null()).stdout(file.try_clone().unwrap()).stderr(Stdio::null()).spawn().unwrap();
    let mut status = 0;
    // SAFETY: `rusage` is plain data, and both pointers are valid for the call.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(child.id() as i32, &mut status, 0, &mut usage);
        usage
    };
    let seconds = start.elapsed().as_secs_f64();
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.take(1 << 20).read_to_end(&mut bytes)).unwrap();
    let per_megabyte = if cfg!(target_os = "macos") { 1e6 } else { 1e6 / 1024.0 };
    let status = if libc::WIFEXITED(status) { libc::WEXITSTATUS(status) } else { -1 };
    Measured {
        seconds,
        cpu_seconds: [usage.ru_utime, usage.ru_stime]
            .iter()
            .map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6)
            .sum(),
        megabytes: usage.ru_maxrss as f64 / per_megabyte,
        status,
        output: String::from_utf8_lossy(&bytes).into(),
    }
}

/// The fastest of three runs, each of which must end with `status`.
pub fn best(command: &mut Command, status: i32) -> Measured {
    let runs = (0..3).map(|_| once(command)).collect::<Vec<_>>();
    assert!(runs.iter().all(|run| run.status == status), "{command:?} ended with {}", runs[0].status);
    runs.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds)).unwrap()
}

/// The command, run in the project's root.
pub fn agentlp(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_agentlp"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(args);
    command
}

/// SPIN's whole search of a scratch model, in which it finds no error; `None` if SPIN is not installed.
pub fn spin(model: &str, size: usize, compiler_flags: &str, search_flags: &str) -> Option<Measured> {
    Command::new("spin").arg("-V").output().ok()?;
    let script =
        format!("spin -DN={size} -a {model} && gcc -O2 -DSAFETY {compiler_flags} -o pan pan.c && ./pan {search_flags}");
    let measured = best(Command::new("sh").args(["-c", &script]).current_dir(env!("CARGO_TARGET_TMPDIR")), 0);
    assert!(measured.output.contains("errors: 0"));
    Some(measured)
}

/// Of a proof with `--json`.
pub fn states(run: &Measured) -> f64 {
    serde_json::from_str::<serde_json::Value>(&run.output).unwrap()["states"].as_f64().unwrap()
}

/// Writes a workload, and gives its path.
pub fn scratch(name: &str, text: &str) -> String {
    let path: PathBuf = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, text).unwrap();
    path.to_str().unwrap().to_owned()
}

/// Prints a figure beside its target.
pub fn row(what: &str, figure: String, target: &str) {
    println!("| {what} | {figure} | {target} |");
}
