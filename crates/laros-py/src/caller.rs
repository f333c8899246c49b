//! Long work on threads of its own, while the Python thread that asked for it stays responsive.
//!
//! That thread waits without the interpreter's lock. It wakes to look for signals, which Python
//! delivers nowhere else, and to run the errands that the work sends it. So the work never enters
//! the interpreter, and progress and Dask calls happen in the caller's own context.
//!
//! Each call has its own pool. Rayon's global one would hang in a forked child, which inherits its
//! queues but not its threads.

use std::{
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
        mpsc::{self, RecvTimeoutError},
    },
    time::Duration,
};

use laros::{Observer, Progress};
use pyo3::{exceptions::PyRuntimeError, prelude::*};
use rayon::{ThreadPool, ThreadPoolBuilder};

/// How often to look for signals. It trades the response to Ctrl-C against taking the lock.
const POLL: Duration = Duration::from_millis(50);
/// How long cancelled work is awaited. After that it is left to end by itself.
const GRACE: Duration = Duration::from_millis(300);

type Errand = Box<dyn FnOnce(Python) -> PyResult<()> + Send>;

/// The waiting Python thread, as the work sees it.
pub struct Caller {
    errands: mpsc::Sender<Errand>,
    cancelled: Arc<AtomicBool>,
    watcher: Option<Arc<Py<PyAny>>>,
}

impl Caller {
    /// Runs `errand` on the Python thread. If it raises, so does the call that started the work.
    pub fn ask<T: Send + 'static>(
        &self,
        errand: impl FnOnce(Python) -> PyResult<T> + Send + 'static,
    ) -> Result<T, laros::Error> {
        let (reply, answer) = mpsc::channel();
        self.tell(move |py| errand(py).map(|value| drop(reply.send(value))));
        answer.recv().map_err(|_| laros::Error::Interrupted)
    }

    /// Says that `done` of `all` halves have been searched.
    pub fn halved(&self, done: usize, all: usize) {
        let Some(watcher) = self.watcher.clone() else { return };
        self.tell(move |py| watcher.call_method1(py, "halved", (done, all)).map(drop));
    }

    fn tell(&self, errand: impl FnOnce(Python) -> PyResult<()> + Send + 'static) {
        // This fails only once the caller has left, and then the work is cancelled.
        drop(self.errands.send(Box::new(errand)));
    }
}

impl Observer for Caller {
    fn progress(&self, progress: Progress) {
        let Some(watcher) = self.watcher.clone() else { return };
        match progress {
            Progress::Found { feature, rows, columns, .. } => self.tell(move |py| {
                watcher.call_method1(py, "found", (feature, rows, columns)).map(drop)
            }),
            Progress::Proving { feature, .. } => {
                self.tell(move |py| watcher.call_method1(py, "proving", (feature,)).map(drop));
            }
            Progress::Iteration { iteration, gap, .. } => self
                .tell(move |py| watcher.call_method1(py, "iterated", (iteration, gap)).map(drop)),
            _ => {}
        }
    }

    fn cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}

/// Runs `work` on `threads`, by default one for each core, and reports its progress to `watcher`.
pub fn run<T: Send + 'static>(
    py: Python,
    threads: Option<usize>,
    watcher: Option<Py<PyAny>>,
    work: impl FnOnce(&Caller) -> T + Send + 'static,
) -> PyResult<T> {
    let (errands, inbox) = mpsc::channel();
    let (finish, outcome) = mpsc::channel();
    let cancelled = Arc::new(AtomicBool::new(false));
    let caller = Caller { errands, cancelled: cancelled.clone(), watcher: watcher.map(Arc::new) };
    let pool = pool(threads)?;
    pool.spawn(move || drop(finish.send(catch_unwind(AssertUnwindSafe(|| work(&caller))))));
    if let Err(error) = serve(py, inbox) {
        cancelled.store(true, Ordering::Relaxed);
        py.detach(move || drop(outcome.recv_timeout(GRACE)));
        return Err(error);
    }
    let outcome = outcome.recv().expect("the work sends its outcome before it drops the caller");
    Ok(outcome.unwrap_or_else(|panic| resume_unwind(panic)))
}

/// Runs errands until the work ends, or one of them or a signal handler raises.
fn serve(py: Python, mut inbox: mpsc::Receiver<Errand>) -> PyResult<()> {
    loop {
        let inbox = &mut inbox;
        match py.detach(move || inbox.recv_timeout(POLL)) {
            Ok(errand) => errand(py)?,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
        py.check_signals()?;
    }
}

/// A new pool. By default it keeps to the limit that joblib and batch systems set for OpenMP.
pub fn pool(threads: Option<usize>) -> PyResult<ThreadPool> {
    let limit = |name| std::env::var(name).ok()?.parse().ok();
    let threads =
        threads.or_else(|| limit("RAYON_NUM_THREADS")).or_else(|| limit("OMP_NUM_THREADS"));
    let pool = ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
    pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))
}
