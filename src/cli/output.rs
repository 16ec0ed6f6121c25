//! Where a command speaks: results go to standard output, and messages to standard error.

use std::io::Write;

use crate::io::Output;

/// Prints a result on standard output.
pub fn print(text: &str) -> anyhow::Result<()> {
    Ok(Output::stdout().write(text.as_bytes())?)
}

pub fn start_logging() {
    let mut logger = env_logger::Builder::new();
    logger.filter_level(log::LevelFilter::Info).parse_default_env();
    logger.format(|out, record| match record.level() {
        log::Level::Error => writeln!(out, "hanbeam: error: {}", record.args()),
        log::Level::Warn => writeln!(out, "hanbeam: warning: {}", record.args()),
        _ => writeln!(out, "hanbeam: {}", record.args()),
    });
    // A host program, such as Python, may have set its own logger.
    let _ = logger.try_init();
}
