//! The `convertible` program. Its code is in the library, where the Python package finds it too.

fn main() -> std::process::ExitCode {
    convertible::cli::main(std::env::args_os()).into()
}
