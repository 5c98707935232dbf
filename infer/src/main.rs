//! The `infer` command.

fn main() -> std::process::ExitCode {
    reach_infer::main()
}
