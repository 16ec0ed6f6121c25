//! Gives the system back the memory that closed connections held.
//!
//! glibc keeps free pages that lie between used ones. Without this, each crowd of clients would leave a few more.

use std::time::{Duration, Instant};

/// From the first closing since the last trim, which usually takes about a millisecond.
const DELAY: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Trimmer {
    due: Option<Instant>,
}

impl Trimmer {
    pub fn due(&self) -> Option<Instant> {
        self.due
    }

    pub fn note_closing(&mut self) {
        self.due.get_or_insert_with(|| Instant::now() + DELAY);
    }

    pub fn trim_if_due(&mut self) {
        if self.due.take_if(|due| *due <= Instant::now()).is_some() {
            trim_heap();
        }
    }
}

fn trim_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it releases only memory that is free, and any thread may call it.
    unsafe {
        libc::malloc_trim(0);
    }
}
