fn main() -> std::process::ExitCode {
    hanbeam::cli::main()
}
