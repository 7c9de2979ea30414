//! The threads of one computation.

use crate::fault::Error;

/// Runs `work` on a pool of its own, with `threads` threads or one per core if that is fewer.
pub(crate) fn on_threads<T: Send>(
    threads: Option<u32>,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads.map_or(cores, |wanted| (wanted as usize).clamp(1, cores)))
        .build()
        .map_err(|error| Error::Internal(format!("cannot start threads: {error}")))?
        .install(work)
}
