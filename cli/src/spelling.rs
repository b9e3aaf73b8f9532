pub use moomux_daemon::commands::words::suggest;
