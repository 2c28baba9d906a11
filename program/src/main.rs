fn main() -> std::process::ExitCode {
    augfact_cli::main()
}
