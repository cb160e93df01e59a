fn main() -> std::process::ExitCode {
    talweg::main()
}
