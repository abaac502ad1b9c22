//! The `panelemu` program. It only calls the library, which has the command line in its `cli` module.

fn main() -> std::process::ExitCode {
    panelemu::internal::main()
}
