//! A warm worker allocates nothing.

#[path = "cli/support.rs"]
#[expect(dead_code, reason = "the command's tests use the rest")]
mod support;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::convert::Infallible;

use hanbeam::Tagger;

use support::{CORPUS, Folder, many_lines};

thread_local!(static ALLOCATIONS: Cell<u64> = const { Cell::new(0) });

struct Counting;

// SAFETY: every call goes on to the system's allocator unchanged. Reallocating and zeroing go through `alloc`.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_warm_worker_allocates_nothing() {
    let folder = Folder::new();
    folder.write("d", "爱北 v\n北京 place\n京的\n天气 0\n我 5 me\nBlue Lake 3 nz\n");
    let text = many_lines(200) + "王建国用Blue Lake看http://a.cn/x，涨了12.5%👍🏽\n" + &"我爱北京的天气".repeat(2000);
    let pku = Tagger::builder();
    let dictionary = Tagger::builder().dict(folder.path("d"));
    let [cascade, stacked, crf_svm] = ["cascade", "stacked", "crf-svm"].map(|engine| {
        folder.write("c", CORPUS).run(&format!("train c -o {engine} --engine {engine}"), "").ok();
        dictionary.clone().model(folder.path(engine))
    });
    for builder in [
        cascade,
        stacked,
        crf_svm,
        pku.clone().model("ud"),
        pku.clone().beam(16).join_names(true),
        pku.clone().segmented(true),
        pku,
        dictionary.clone().prefer_dicts(true),
        dictionary,
    ] {
        let tagger = builder.build().unwrap();
        let mut worker = tagger.worker();
        let mut pass = || {
            let before = ALLOCATIONS.get();
            assert!(text.lines().map(|line| worker.tag(line).count()).sum::<usize>() > 200);
            let Ok(()) = worker.tag_many(text.lines(), |_, _| Ok::<(), Infallible>(()));
            ALLOCATIONS.get() - before
        };
        let cold = pass();
        // Two buffers change places as they are used, so each may have to grow on the second pass.
        pass();
        let warm = pass();
        assert!(cold > 0 && warm == 0, "{cold} and {warm} allocations with {builder:?}");
    }
}
