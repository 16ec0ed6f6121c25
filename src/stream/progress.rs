//! Shows how far a job has got: a bar on a terminal, or lines for a log.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{DecimalBytes, HumanDuration, ProgressBar, ProgressStyle};

use super::listing::Source;
use super::plan::Plan;
use crate::io::{is_special, is_stdin};

/// A job that is over sooner never shows a bar.
const BAR_INTERVAL: Duration = Duration::from_millis(200);
/// The time between lines doubles from the first to the longest.
const FIRST_LINE_INTERVAL: Duration = Duration::from_secs(1);
const LONGEST_LINE_INTERVAL: Duration = Duration::from_secs(60);

/// It counts the input's bytes as they are stored, since only their total is known in advance.
pub struct Progress {
    bar: Option<ProgressBar>,
    logs: bool,
    /// Where each file starts, and where the last ends.
    starts: Vec<u64>,
    total: Option<u64>,
    done: u64,
    /// The time and count that the rate is measured from.
    base_time: Instant,
    base_done: u64,
    /// Whether the first count will include the work of an earlier run.
    is_resumed: bool,
    shown: Instant,
    line_interval: Duration,
}

impl Progress {
    pub fn new(plan: &Plan, is_resumed: bool) -> Self {
        let options = &plan.options;
        let is_typed = options.inputs.iter().any(|path| is_stdin(path)) && io::stdin().is_terminal();
        let may_be_stdout = || is_stdin(&options.output) || (!plan.mirrors && is_special(&options.output));
        let prints_results = io::stdout().is_terminal() && may_be_stdout();
        let has_bar = io::stderr().is_terminal() && !is_typed && !prints_results;
        let mut starts = vec![0];
        let mut end = 0;
        for source in &plan.sources {
            end += source.size().unwrap_or(0);
            starts.push(end);
        }
        let now = Instant::now();
        Self {
            // indicatif hides its bar on a terminal that cannot redraw.
            bar: has_bar.then(ProgressBar::no_length).filter(|bar| !bar.is_hidden()),
            logs: options.progress,
            starts,
            total: plan.sources.iter().map(Source::size).sum(),
            done: 0,
            base_time: now,
            base_done: 0,
            is_resumed,
            shown: now,
            line_interval: FIRST_LINE_INTERVAL,
        }
    }

    /// Notes that `bytes` of `file` are done.
    pub fn update(&mut self, file: usize, bytes: u64) {
        if self.bar.is_none() && !self.logs {
            return;
        }
        let now = Instant::now();
        self.done = self.done.max(self.starts[file] + bytes);
        if self.is_resumed {
            self.is_resumed = false;
            self.base_time = now;
            self.base_done = self.done;
        }
        let interval = if self.bar.is_some() { BAR_INTERVAL } else { self.line_interval };
        if now - self.shown < interval {
            return;
        }
        self.shown = now;
        self.line_interval = LONGEST_LINE_INTERVAL.min(2 * self.line_interval);
        match &self.bar {
            Some(bar) => self.draw(bar),
            None => log::info!("{}", self.describe()),
        }
    }

    fn draw(&self, bar: &ProgressBar) {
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

    /// The bar, once it is on the screen. It has no length until then.
    fn drawn_bar(&self) -> Option<&ProgressBar> {
        self.bar.as_ref().filter(|bar| bar.length().is_some())
    }

    /// Takes the bar off the screen while `log` writes to it.
    pub fn suspend<T>(&self, log: impl FnOnce() -> T) -> T {
        match self.drawn_bar() {
            Some(bar) => bar.suspend(log),
            None => log(),
        }
    }

    pub fn finish(&self, is_complete: bool) {
        if let Some(bar) = self.drawn_bar() {
            bar.finish_and_clear();
        }
        if self.logs && is_complete {
            let seconds = self.base_time.elapsed().as_secs_f64();
            log::info!("100%, {} in {seconds:.1} s, {}/s", DecimalBytes(self.done), DecimalBytes(self.rate()));
        }
    }

    /// In bytes a second.
    fn rate(&self) -> u64 {
        let seconds = self.base_time.elapsed().as_secs_f64().max(1e-3);
        ((self.done - self.base_done) as f64 / seconds) as u64
    }

    fn describe(&self) -> String {
        let done = DecimalBytes(self.done);
        let rate = self.rate();
        let speed = DecimalBytes(rate);
        let Some(total) = self.total else { return format!("{done}, {speed}/s") };
        // A file may have grown since it was listed.
        let total = total.max(self.done).max(1);
        let percent = (self.done as f64 / total as f64 * 100.0) as u8;
        let left = match (total - self.done).checked_div(rate) {
            Some(seconds) => format!(", {} left", HumanDuration(Duration::from_secs(seconds))),
            None => String::new(),
        };
        format!("{percent}%, {done} of {}, {speed}/s{left}", DecimalBytes(total))
    }
}
