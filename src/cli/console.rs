//! Standard output and standard error.

use std::fmt::Display;
use std::io::{BufWriter, ErrorKind, IsTerminal, Stdout, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, OnceLock};
use std::time::Duration;

use parking_lot::Mutex;

use crate::agent::lints::is_allowed_in_source;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};

/// Buffered, since a run may print millions of lines; a thread flushes it, so that lines show as they happen.
static OUT: LazyLock<Mutex<BufWriter<Stdout>>> = LazyLock::new(|| {
    let flusher = || loop {
        std::thread::sleep(Duration::from_millis(20));
        flush();
    };
    // Without the thread, lines still show when the buffer fills and at the end.
    let _ = std::thread::Builder::new().spawn(flusher);
    Mutex::new(BufWriter::with_capacity(1 << 16, std::io::stdout()))
});

fn exit_unless_written(written: std::io::Result<()>) {
    match written {
        Ok(()) => {}
        Err(error) if error.kind() == ErrorKind::BrokenPipe => std::process::exit(0),
        Err(error) => {
            let _ = writeln!(std::io::stderr(), "error: cannot write the output: {error}");
            std::process::exit(super::Status::BadInput as i32);
        }
    }
}

/// Prints a line of the result. If the reader has gone, the process ends quietly.
pub(super) fn line(text: impl Display) {
    exit_unless_written(writeln!(OUT.lock(), "{text}"));
}

pub(super) fn flush() {
    exit_unless_written(OUT.lock().flush());
}

/// Prints a line for the person, on standard error.
pub(super) fn note(text: impl Display) {
    flush();
    let _ = writeln!(std::io::stderr(), "{text}");
}

static ALLOWED: OnceLock<Vec<String>> = OnceLock::new();

/// Turns these warnings off.
pub(super) fn allow(names: Vec<String>) {
    ALLOWED.get_or_init(|| names);
}

/// False for a warning that a flag or a comment has turned off.
pub(super) fn is_wanted(diagnostic: &Diagnostic) -> bool {
    let is_named = |name: &String| diagnostic.warning_name() == Some(name);
    !ALLOWED.get().into_iter().flatten().any(is_named) && !is_allowed_in_source(diagnostic)
}

pub(super) fn diagnostic(diagnostic: &Diagnostic) {
    if !is_wanted(diagnostic) {
        return;
    }
    let in_colour =
        std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    if in_colour { note(format_args!("{diagnostic:#}")) } else { note(diagnostic) }
}

/// Writes a file whole, or not at all.
pub(super) fn save(path: &Path, text: &str) -> Result<()> {
    if crate::agent::names_a_source(path) && path.exists() {
        let refusal = Diagnostic::error(format!("{} is a source file, and was left as it is", path.display()));
        return Err(refusal.help("give the output another name").into());
    }
    let write = || {
        // A device or a pipe must not be replaced, and a link should still point where it did.
        if path.metadata().is_ok_and(|found| !found.is_file()) {
            return std::fs::write(path, text);
        }
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut file = tempfile::Builder::new().make_in(folder, |name| std::fs::File::create_new(name))?;
        file.write_all(text.as_bytes())?;
        file.as_file().sync_all()?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|cause| Diagnostic::error(format!("cannot write {}: {cause}", path.display())).into())
}

/// The flag that Ctrl-C sets. A second Ctrl-C ends the process.
pub(super) fn interrupt() -> Arc<AtomicBool> {
    static FLAG: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
        let flag = Arc::<AtomicBool>::default();
        let pressed = Arc::clone(&flag);
        // Without a handler, Ctrl-C ends the process as usual.
        let _ = ctrlc::set_handler(move || {
            if pressed.swap(true, Relaxed) {
                std::process::exit(130);
            }
        });
        flag
    });
    Arc::clone(&FLAG)
}

/// Makes a panic, which is always our fault, read as an error.
pub(super) fn report_panics() {
    std::panic::set_hook(Box::new(|panic| {
        let place = panic.location().map(|place| format!(" ({}:{})", place.file(), place.line())).unwrap_or_default();
        let error = Error::Internal(format!("{}{place}", panic.payload_as_str().unwrap_or("no reason was given")));
        let _ = writeln!(std::io::stderr(), "{error}");
    }));
}
