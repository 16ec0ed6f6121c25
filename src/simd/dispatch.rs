//! Chooses the copy of some vector code that fits the processor and the model.
//!
//! Each instruction set and each width of row takes its own copy, and copies of the search are slow to compile. So
//! only tagging with the default engine and a common width gets a copy of its own, and the rest shares a few.

use fearless_simd::{Level, Simd};

use super::rows::{USUAL_CHUNKS, WIDE_CHUNKS, Width, chunks_for};

/// The most chunks that any tag set takes.
const MOST_CHUNKS: usize = 16;

/// Work on rows of weights, waiting for an instruction set and a width.
pub trait Kernel {
    type Output;

    /// This and all that it calls must be `#[inline(always)]`, or they are not compiled for `S`.
    fn run<S: Simd, const N: usize>(self, width: Width<S, N>) -> Self::Output;
}

/// The instruction set in use.
#[derive(Clone, Copy)]
pub struct Vectors(Level);

impl Vectors {
    /// The best that the processor has, unless `HANBEAM_SIMD` is `portable` or `avx2`.
    pub fn detect() -> Self {
        match std::env::var("HANBEAM_SIMD").as_deref() {
            Ok("portable") => Self::portable(),
            Ok("avx2") => Self::without_avx512(),
            // The processors with AVX-512 but not this extension have had their gathers slowed, against "Downfall".
            #[cfg(target_arch = "x86_64")]
            _ if !is_x86_feature_detected!("avx512bf16") => Self::without_avx512(),
            _ => Self(Level::new()),
        }
    }

    /// Each that this processor can run, some perhaps twice.
    #[cfg(test)]
    pub fn all() -> [Self; 3] {
        [Self(Level::new()), Self::without_avx512(), Self::portable()]
    }

    fn without_avx512() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = Level::new().as_avx2() {
            return Self(avx2.level());
        }
        Self::portable()
    }

    /// What every processor of the target has: SSE2 on x86-64, NEON on 64-bit ARM.
    pub fn portable() -> Self {
        Self(Level::baseline())
    }

    pub fn level(self) -> Level {
        self.0
    }

    /// For the work of the default model.
    pub fn run_tuned<K: Kernel>(self, tags: usize, kernel: K) -> K::Output {
        #[cfg(target_arch = "x86_64")]
        return match self.0.as_avx2() {
            Some(avx2) => with_tuned_width(avx2, tags, kernel),
            None => run_portable(tags, kernel),
        };
        #[cfg(not(target_arch = "x86_64"))]
        fearless_simd::dispatch!(Level::baseline(), simd => with_tuned_width(simd, tags, kernel))
    }

    /// For other tagging.
    pub fn run<K: Kernel>(self, tags: usize, kernel: K) -> K::Output {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = self.0.as_avx2() {
            return with_usual_width(avx2, tags, kernel);
        }
        run_portable(tags, kernel)
    }
}

/// Training runs this way: it waits on hash tables, so better vectors would gain it nothing.
pub fn run_portable<K: Kernel>(tags: usize, kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    return with_any_width(sse2(), tags, kernel);
    #[cfg(not(target_arch = "x86_64"))]
    fearless_simd::dispatch!(Level::baseline(), simd => with_any_width(simd, tags, kernel))
}

#[cfg(target_arch = "x86_64")]
pub fn sse2() -> impl Simd {
    Level::baseline().as_sse2().expect("x86-64 includes SSE2")
}

/// Keeps the baseline's copy of some work out of the caller, as the other copies are.
#[cfg(target_arch = "x86_64")]
#[inline(never)]
pub fn apart<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// The tags of `ud` take one chunk, all the universal ones two, and those of `pku` three.
fn with_tuned_width<S: Simd, K: Kernel>(simd: S, tags: usize, kernel: K) -> K::Output {
    match chunks_for(tags) {
        1 => with_exactly::<S, K, 1>(simd, kernel),
        2 => with_exactly::<S, K, 2>(simd, kernel),
        3 => with_exactly::<S, K, 3>(simd, kernel),
        _ => with_usual_width(simd, tags, kernel),
    }
}

fn with_usual_width<S: Simd, K: Kernel>(simd: S, tags: usize, kernel: K) -> K::Output {
    match chunks_for(tags) {
        chunks @ ..=USUAL_CHUNKS => with_at_most::<S, K, USUAL_CHUNKS>(simd, chunks, kernel),
        WIDE_CHUNKS => with_exactly::<S, K, WIDE_CHUNKS>(simd, kernel),
        _ => run_portable(tags, kernel),
    }
}

fn with_any_width<S: Simd, K: Kernel>(simd: S, tags: usize, kernel: K) -> K::Output {
    match chunks_for(tags) {
        chunks @ ..=USUAL_CHUNKS => with_at_most::<S, K, USUAL_CHUNKS>(simd, chunks, kernel),
        chunks => with_at_most::<S, K, MOST_CHUNKS>(simd, chunks, kernel),
    }
}

fn with_exactly<S: Simd, K: Kernel, const N: usize>(simd: S, kernel: K) -> K::Output {
    simd.vectorize(
        #[inline(always)]
        || kernel.run(Width::<S, N> { simd, chunks: N }),
    )
}

#[inline(never)]
fn with_at_most<S: Simd, K: Kernel, const N: usize>(simd: S, chunks: usize, kernel: K) -> K::Output {
    simd.vectorize(
        #[inline(always)]
        || kernel.run(Width::<S, N> { simd, chunks }),
    )
}

/// `vectorized!(vectors, simd => work)` runs work that reads no rows with the instruction set of `vectors`.
///
/// The work becomes a function of its own, and so has the registers to itself.
macro_rules! vectorized {
    ($vectors:expr, $simd:ident => $work:expr) => {{
        let _level = $vectors.level();
        #[cfg(target_arch = "x86_64")]
        match (_level.as_avx512(), _level.as_avx2()) {
            (Some($simd), _) => fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $work,
            ),
            (_, Some($simd)) => fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $work,
            ),
            _ => $crate::simd::apart(
                #[inline(always)]
                || {
                    let $simd = $crate::simd::sse2();
                    $work
                },
            ),
        }
        #[cfg(not(target_arch = "x86_64"))]
        fearless_simd::dispatch!(fearless_simd::Level::baseline(), $simd => $work)
    }};
}
pub(crate) use vectorized;
