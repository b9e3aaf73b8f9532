//! The program is a library because cargo builds that beside the daemon, where a binary would wait for it.

fn main() -> std::process::ExitCode {
    moomux::main()
}
