//! Regular expressions that the user wrote.

use regex::Regex;

/// Compiles a user's pattern, or says in one line what is wrong with it.
pub fn compile(pattern: &str) -> Result<Regex, String> {
    Regex::new(pattern).map_err(|error| {
        let error = error.to_string();
        let cause = error.lines().last().unwrap_or("").trim_start_matches("error: ");
        format!("`{pattern}` is not a regular expression: {cause}")
    })
}
