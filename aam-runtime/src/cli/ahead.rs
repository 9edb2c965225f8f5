//! Works on several files at once, and hands the results on in the order of the files.
//!
//! Each has the whole limit on memory, since a smaller one could change its result. So the watchdog stops them
//! all once they have half of it together, and the files that are left are done one by one.

use super::watchdog::{self, ALARM_AHEAD};
use super::{output, watch};
use crate::{Limit, Limits};
use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;
use std::{io, thread};

/// As much as a main thread usually has.
const STACK_BYTES: usize = 8 << 20;
/// With half of this, a job has room for all that it can take before the watchdog has stopped it.
const BYTES_FOR_A_JOB: usize = 100 << 20;

/// Standard input or a pipe could not be read a second time.
fn is_stream(file: &Path) -> bool {
    file == Path::new("-") || file.metadata().is_ok_and(|about| !about.is_file())
}

/// Gives `take` the results for the first few files: as a rule for all, and for none if one thread would do as well.
pub fn in_order<R: Send>(
    files: &[PathBuf],
    jobs: Option<NonZeroUsize>,
    limits: Limits,
    work: impl Fn(usize, Limits) -> Option<R> + Sync,
    mut take: impl FnMut(R) -> io::Result<()>,
) -> io::Result<()> {
    if files.len() == 1 || files.iter().any(|file| is_stream(file)) {
        return Ok(());
    }
    let jobs = jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, usize::from);
    let jobs = jobs.min(files.len()).min(limits.memory / BYTES_FOR_A_JOB);
    if jobs <= 1 {
        return Ok(());
    }
    ALARM_AHEAD.reset();
    let (next, (sender, results)) = (AtomicUsize::new(0), mpsc::channel());
    let work_through = |sender: mpsc::Sender<(usize, Option<R>)>| {
        while let index = next.fetch_add(1, Relaxed)
            && index < files.len()
            && ALARM_AHEAD.limit().is_none()
        {
            let result = work(index, limits.alarm(&ALARM_AHEAD));
            let _ = sender.send((index, result.filter(|_| ALARM_AHEAD.limit() != Some(Limit::Memory))));
        }
    };
    thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, jobs) {
            // The files of a thread that cannot start go to the others.
            let _ = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || work_through(sender));
        }
        let mut ready = BTreeMap::new();
        let mut awaited = |(index, file): (usize, &PathBuf)| {
            output::next_file(file);
            watchdog::await_file(jobs);
            watch::watched_by(&ALARM_AHEAD, "analyzing", "states", || {
                while !ready.contains_key(&index) {
                    ready.extend([results.recv().ok()?]);
                }
                ready.remove(&index)?
            })
        };
        let taken = files.iter().enumerate().map_while(&mut awaited).try_for_each(&mut take);
        ALARM_AHEAD.ring(Limit::Interrupt);
        taken
    })
}
