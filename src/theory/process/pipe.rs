//! A child process that answers each line with a line.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use crate::base::error::Error;
use crate::theory::check_limits;

const MAX_LINE: u64 = 64 << 20;
const POLL: Duration = Duration::from_millis(10);
/// How long a process may take to end once its input is closed.
const GRACE: Duration = Duration::from_secs(1);

pub(super) struct Pipe {
    child: Child,
    /// `None` once the process has been told to end.
    requests: Option<Sender<String>>,
    replies: Receiver<Vec<u8>>,
}

pub(super) enum Failure {
    Ended(Option<ExitStatus>),
    Silent,
    TooLong,
    Stopped(Error),
}

impl Pipe {
    /// Starts a shell command. Its standard error is ours.
    pub fn start(command: &str) -> io::Result<Self> {
        let (shell, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("sh", "-c") };
        let mut shell = Command::new(shell);
        shell.args([flag, command]).stdin(Stdio::piped()).stdout(Stdio::piped());
        // A group of its own, so that a hung command can be ended with all its children.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut shell, 0);
        let mut child = shell.spawn()?;
        let (mut input, output) = child.stdin.take().zip(child.stdout.take()).ok_or(io::ErrorKind::BrokenPipe)?;
        let ((requests, to_send), (received, replies)) = (mpsc::channel::<String>(), mpsc::channel());
        // Writing can block as well as reading, so both happen on a thread that nobody waits for.
        std::thread::Builder::new().spawn(move || {
            let mut output = BufReader::new(output);
            for request in to_send {
                // If the process has ended, its last words or its end will be read.
                let _ = input.write_all(request.as_bytes());
                let mut line = Vec::new();
                while line.trim_ascii().is_empty() {
                    line.clear();
                    if !matches!(output.by_ref().take(MAX_LINE).read_until(b'\n', &mut line), Ok(1..)) {
                        return;
                    }
                }
                let _ = received.send(line);
            }
        })?;
        Ok(Self { child, requests: Some(requests), replies })
    }

    /// After a failure the process is gone, since a late reply could be taken for the next one.
    pub fn exchange(&mut self, request: &str, patience: Duration) -> Result<Vec<u8>, Failure> {
        if self.requests.as_ref().is_none_or(|requests| requests.send(format!("{request}\n")).is_err()) {
            return Err(Failure::Ended(self.end(GRACE)));
        }
        let asked = Instant::now();
        let failure = loop {
            match self.replies.recv_timeout(POLL) {
                Ok(line) if line.len() as u64 >= MAX_LINE => break Failure::TooLong,
                Ok(line) => return Ok(line),
                Err(RecvTimeoutError::Disconnected) => return Err(Failure::Ended(self.end(GRACE))),
                Err(RecvTimeoutError::Timeout) if asked.elapsed() >= patience => break Failure::Silent,
                Err(RecvTimeoutError::Timeout) => {
                    if let Err(limit) = check_limits() {
                        break Failure::Stopped(limit);
                    }
                }
            }
        };
        self.end(Duration::ZERO);
        Err(failure)
    }

    /// Closes the process's input, and kills it if it has not ended after `grace`. Gives its own exit status.
    pub fn end(&mut self, grace: Duration) -> Option<ExitStatus> {
        self.requests = None;
        let (closed, mut pause) = (Instant::now(), Duration::from_micros(200));
        loop {
            match self.child.try_wait() {
                Ok(None) if closed.elapsed() < grace => std::thread::sleep(pause),
                Ok(None) => break,
                ended => return ended.ok().flatten(),
            }
            pause = POLL.min(pause * 2);
        }
        // SAFETY: `killpg` reads no memory. The child leads the group and is not reaped, so the number is its own.
        #[cfg(unix)]
        unsafe {
            libc::killpg(self.child.id() as libc::pid_t, libc::SIGKILL)
        };
        let _ = self.child.kill();
        let _ = self.child.wait();
        None
    }
}

impl Drop for Pipe {
    fn drop(&mut self) {
        self.end(GRACE);
    }
}
