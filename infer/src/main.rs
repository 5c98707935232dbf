//! The `infer` command.

/// Inference makes many small allocations, and much of a short run goes into page faults.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    reach_infer::main()
}
