//! The `dragonfold` command.

fn main() -> std::process::ExitCode {
    dragonfold::main()
}
