fn main() -> std::process::ExitCode {
    hanbeam::cli::run(std::env::args_os()).into()
}
