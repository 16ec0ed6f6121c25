//! Shows how far a job has got: a bar on a terminal, or lines for a log.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{DecimalBytes, HumanDuration, ProgressBar, ProgressStyle};

use super::listing::Source;
use super::plan::Plan;
use crate::io::{is_special, is_stdin};

/// A job that is over sooner never shows a bar.
const BAR_INTERVAL: Duration = Duration::from_millis(200);
/// The time between lines doubles from the first to the second.
const LINE_INTERVALS: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(60)];

/// It counts the input's bytes as they are stored, since only their total is known in advance.
pub struct Progress {
    bar: Option<ProgressBar>,
    logs: bool,
    /// Where each file starts, and where the last ends.
    starts: Vec<u64>,
    total: Option<u64>,
    done: u64,
    /// The time and count that the rate is measured from.
    base: (Instant, u64),
    /// Whether the first count will include the work of an earlier run.
    is_resumed: bool,
    shown: Instant,
    interval: Duration,
}

impl Progress {
    pub fn new(plan: &Plan, is_resumed: bool) -> Self {
        let options = &plan.options;
        let is_typed = options.inputs.iter().any(|path| is_stdin(path)) && io::stdin().is_terminal();
        let may_be_stdout = || is_stdin(&options.output) || (!plan.mirrors && is_special(&options.output));
        let has_bar = io::stderr().is_terminal() && !is_typed && !(io::stdout().is_terminal() && may_be_stdout());
        let mut starts = vec![0];
        plan.sources.iter().for_each(|source| starts.push(starts[starts.len() - 1] + source.size().unwrap_or(0)));
        let now = Instant::now();
        Self {
            // indicatif hides its bar on a terminal that cannot redraw.
            bar: has_bar.then(ProgressBar::no_length).filter(|bar| !bar.is_hidden()),
            logs: options.progress,
            starts,
            total: plan.sources.iter().map(Source::size).sum(),
            done: 0,
            base: (now, 0),
            is_resumed,
            shown: now,
            interval: LINE_INTERVALS[0],
        }
    }

    /// Notes that `bytes` of `file` are done.
    pub fn update(&mut self, file: usize, bytes: u64) {
        if self.bar.is_none() && !self.logs {
            return;
        }
        let now = Instant::now();
        self.done = self.done.max(self.starts[file] + bytes);
        if std::mem::take(&mut self.is_resumed) {
            self.base = (now, self.done);
        }
        if now - self.shown < if self.bar.is_some() { BAR_INTERVAL } else { self.interval } {
            return;
        }
        (self.shown, self.interval) = (now, LINE_INTERVALS[1].min(2 * self.interval));
        let Some(bar) = &self.bar else { return log::info!("{}", self.describe()) };
        if bar.length().is_none() {
            let template = if self.total.is_some() { "{wide_bar} {msg}" } else { "{spinner} {msg}" };
            bar.set_style(ProgressStyle::with_template(template).expect("the templates are valid"));
        }
        bar.set_message(self.describe());
        bar.update(|state| {
            state.set_len(self.total.unwrap_or(0));
            state.set_pos(self.done);
        });
    }

    /// Takes the bar off the screen while `log` writes to it.
    pub fn aside<T>(&self, log: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) if bar.length().is_some() => bar.suspend(log),
            _ => log(),
        }
    }

    pub fn finish(&self, is_complete: bool) {
        self.bar.iter().filter(|bar| bar.length().is_some()).for_each(ProgressBar::finish_and_clear);
        if self.logs && is_complete {
            let (done, seconds) = (DecimalBytes(self.done), self.base.0.elapsed().as_secs_f64());
            log::info!("100%, {done} in {seconds:.1} s, {}/s", DecimalBytes(self.rate()));
        }
    }

    fn rate(&self) -> u64 {
        ((self.done - self.base.1) as f64 / self.base.0.elapsed().as_secs_f64().max(1e-3)) as u64
    }

    fn describe(&self) -> String {
        let (done, rate) = (DecimalBytes(self.done), DecimalBytes(self.rate()));
        let Some(total) = self.total.map(|total| total.max(self.done).max(1)) else {
            return format!("{done}, {rate}/s");
        };
        let percent = (self.done as f64 / total as f64 * 100.0) as u8;
        let left = (total - self.done).checked_div(rate.0).map(|seconds| HumanDuration(Duration::from_secs(seconds)));
        let left = left.map_or(String::new(), |left| format!(", {left} left"));
        format!("{percent}%, {done} of {}, {rate}/s{left}", DecimalBytes(total))
    }
}
