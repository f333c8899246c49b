//! All that passes between a command and its user: output, messages, progress and Ctrl-C.
//!
//! Results go to standard output and everything else to standard error. A message may quote a file
//! or a label, so each is made printable on its way out.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use console::{StyledObject, Term, style};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use laros::{Observer, Progress};
use laros_io::Table;
use laros_io::result::printable;
use signal_hook::{SigId, consts, flag};

use crate::exit::{Exit, Failure};

/// Work that takes less than this shows no progress bar.
const PATIENCE: Duration = Duration::from_secs(1);
/// Another Ctrl-C counts only after this long, because `timeout` and others send two at once.
const SECOND_THOUGHT: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

pub struct Terminal {
    quiet: bool,
    bar: ProgressBar,
    /// Whether Ctrl-C has been pressed.
    interrupted: Arc<AtomicBool>,
    /// Whether Ctrl-C ends the process on the spot.
    nothing_to_lose: Arc<AtomicBool>,
}

impl Terminal {
    /// Runs `command`, with a thread beside it that keeps the time.
    pub fn with<T>(quiet: bool, command: impl FnOnce(&Self) -> T) -> T {
        let terminal = &Self {
            quiet,
            bar: ProgressBar::hidden(),
            interrupted: Arc::new(false.into()),
            nothing_to_lose: Arc::new(true.into()),
        };
        terminal.stage("starting");
        let handlers = terminal.handle_signals();
        let outcome = std::thread::scope(|scope| {
            let (_running, ended) = mpsc::channel::<()>();
            scope.spawn(move || terminal.keep_time(&ended));
            command(terminal)
        });
        terminal.bar.finish_and_clear();
        for handler in handlers {
            signal_hook::low_level::unregister(handler);
        }
        outcome
    }

    /// Where a signal cannot be handled, it keeps its usual effect.
    fn handle_signals(&self) -> Vec<SigId> {
        let (code, at_once) = (Exit::Interrupted as i32, self.nothing_to_lose.clone());
        let handlers = [
            flag::register_conditional_shutdown(consts::SIGINT, code, at_once),
            flag::register(consts::SIGINT, self.interrupted.clone()),
            // A limit on the size of files then fails the write, as a full disk does.
            #[cfg(unix)]
            flag::register(consts::SIGXFSZ, Arc::new(AtomicBool::new(false))),
        ];
        handlers.into_iter().flatten().collect()
    }

    fn keep_time(&self, ended: &mpsc::Receiver<()>) {
        let (mut to_show, mut interrupted_at) = (!self.quiet, None);
        let start = Instant::now();
        while ended.recv_timeout(TICK) == Err(mpsc::RecvTimeoutError::Timeout) {
            if to_show && start.elapsed() >= PATIENCE && !self.bar.is_finished() {
                // This target draws nothing unless standard error is a terminal.
                self.bar.set_draw_target(ProgressDrawTarget::stderr());
                to_show = false;
            }
            if self.cancelled()
                && interrupted_at.get_or_insert_with(Instant::now).elapsed() >= SECOND_THOUGHT
            {
                self.bar.set_message("saving what was found; press Ctrl-C again to give it up");
                self.nothing_to_lose.store(true, SeqCst);
            }
            self.bar.tick();
        }
    }

    /// From now on Ctrl-C only cancels the computation, so that its results can be saved.
    pub fn guard_results(&self) {
        self.nothing_to_lose.store(false, SeqCst);
    }

    /// Names the work that begins.
    pub fn stage(&self, work: &'static str) {
        self.show("{spinner} {elapsed} {wide_msg}", work);
    }

    /// Begins a search for at most so many features.
    pub fn stage_features(&self, most: usize) {
        self.bar.set_length(most as u64);
        self.show("{spinner} {elapsed} [{bar:20}] {pos} of at most {len} {wide_msg}", "features");
    }

    /// Begins the searches in so many halves of the columns.
    pub fn stage_halves(&self, halves: usize) {
        self.bar.set_length(halves as u64);
        self.bar.set_position(0);
        self.show(
            "{spinner} {elapsed} [{bar:20}] {pos} of {len} {wide_msg}",
            "halves, for stability",
        );
    }

    /// Says how much of the stage is done.
    pub fn advance(&self, done: usize) {
        self.bar.set_position(done as u64);
    }

    fn show(&self, template: &str, message: &'static str) {
        let style = ProgressStyle::with_template(template).expect("the templates are fixed");
        self.bar.set_style(style.progress_chars("=> "));
        self.bar.set_message(message);
    }

    /// The width of standard output, if `COLUMNS` or a terminal says what it is.
    pub fn width() -> Option<usize> {
        let given = std::env::var("COLUMNS").ok().and_then(|text| text.parse().ok());
        let measured = || Some(Term::stdout().size_checked()?.1.into());
        given.filter(|&width| width > 0).or_else(measured)
    }

    /// Writes the result. A reader that has seen enough and closed the pipe is no error.
    pub fn print(&self, text: &str) -> Result<(), Failure> {
        self.bar.finish_and_clear();
        let mut out = io::stdout().lock();
        match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure::new(Exit::BadData, format_args!("standard output: {cause}")))
            }
            _ => Ok(()),
        }
    }

    /// Says what was read, and what the reader was less sure of.
    pub fn describe(&self, table: &Table) {
        self.note(&table.description);
        table.notes.iter().for_each(|note| self.note(&format!("note: {note}")));
    }

    pub fn note(&self, message: &str) {
        if !self.quiet {
            self.say(style(""), message);
        }
    }

    pub fn warning(&self, message: &str) {
        self.say(style("warning: ").yellow().bold(), message);
    }

    pub fn error(&self, message: &str) {
        self.say(style("error: ").red().bold(), message);
    }

    fn say(&self, kind: StyledObject<&str>, message: &str) {
        let line = format!("{}{}\n", kind.for_stderr(), printable(message));
        // If standard error is closed, there is nowhere to complain.
        let _ = self.bar.suspend(|| io::stderr().write_all(line.as_bytes()));
    }
}

impl Observer for Terminal {
    fn progress(&self, progress: Progress) {
        match progress {
            Progress::Found { feature, rows, columns, .. } => {
                self.bar.set_position(feature as u64 + 1);
                self.bar.set_message(format!("features; the last is {rows} × {columns}"));
            }
            Progress::Proving { feature, .. } => {
                let lead = if self.bar.length().is_some() { "features; " } else { "" };
                self.bar.set_message(format!("{lead}proving feature {}", feature + 1));
            }
            Progress::Iteration { iteration, gap, .. } if self.bar.length().is_none() => {
                self.bar.set_message(format!("iteration {iteration}, gap {gap:.1e}"));
            }
            _ => {}
        }
    }

    fn cancelled(&self) -> bool {
        self.interrupted.load(SeqCst)
    }
}
