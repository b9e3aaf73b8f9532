//! Compares and merges texts by line.

use anstyle::{AnsiColor, Style};
use anyhow::Result;
use diffy::{ConflictStyle, IncompleteHunkStyle, MergeOptions, PatchFormatter};

use crate::output::{Output, printable_lines};

/// A text and its heading.
pub type Side<'a> = (&'a str, &'a str);

/// Empty if they are the same.
pub fn unified((old, old_heading): Side, (new, new_heading): Side) -> String {
    let patch = diffy::create_patch(old, new);
    let text = PatchFormatter::new().suppress_blank_empty(false).fmt_patch(&patch).to_string();
    // diffy would quote a heading that has a tab.
    match text.find("@@") {
        Some(hunks) => format!("--- {old_heading}\n+++ {new_heading}\n{}", &text[hunks..]),
        None => String::new(),
    }
}

pub fn print(diff: &str, out: &mut Output) -> Result<()> {
    let diff = if out.terminal { printable_lines(diff) } else { diff.into() };
    diff.split_terminator('\n').try_for_each(|line| {
        let style = out.style(match line.chars().next() {
            Some('+') => AnsiColor::Green.on_default(),
            Some('-') => AnsiColor::Red.on_default(),
            Some('@') => AnsiColor::Cyan.on_default(),
            _ => Style::new(),
        });
        out.line(format_args!("{style}{line}{style:#}"))
    })
}

/// Lines that both sides changed stand between marks, as git leaves them.
pub fn merge(pulled: &str, here: &str, server: &str) -> String {
    let mut options = MergeOptions::new();
    options
        .set_conflict_style(ConflictStyle::Merge)
        .set_incomplete_hunk_style(IncompleteHunkStyle::Git);
    options.merge(pulled, here, server).unwrap_or_else(|marked| {
        let relabel = |line| match line {
            "<<<<<<< ours\n" => "<<<<<<< here\n",
            ">>>>>>> theirs\n" => ">>>>>>> server\n",
            line => line,
        };
        marked.split_inclusive('\n').map(relabel).collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_diff_is_as_patch_reads_it() {
        let diff = |old, new| unified((old, "a\t(x)"), (new, "b"));
        assert_eq!(diff("same\n", "same\n"), "");
        assert_eq!(diff("", "a\n"), "--- a\t(x)\n+++ b\n@@ -0,0 +1 @@\n+a\n");
        assert_eq!(
            diff("\n@@\n", "\nb"),
            "--- a\t(x)\n+++ b\n@@ -1,2 +1,2 @@\n \n-@@\n+b\n\\ No newline at end of file\n"
        );
    }

    #[test]
    fn only_what_both_changed_is_marked() {
        assert_eq!(merge("a\nb\nc\n", "A\nb\nc\n", "a\nb\nC\n"), "A\nb\nC\n");
        assert_eq!(merge("a\n", "same\n", "same\n"), "same\n");
        let marked = "a\n<<<<<<< here\nx\n=======\ny\n>>>>>>> server\n";
        assert_eq!(merge("a\nb\n", "a\nx\n", "a\ny\n"), marked);
        assert_eq!(merge("a\nb", "a\nx", "a\ny"), marked);
    }
}
