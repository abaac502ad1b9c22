fn main() -> std::process::ExitCode {
    panelemu::internal::main()
}
