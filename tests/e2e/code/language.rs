//! Real editors drive `moomux lsp` through their plug-ins, on the practice MOO's lamp.

use super::*;
use crate::editors::{find_moomux_on_path, in_repository, install_package};

fn home() -> Home {
    let mut home = demo::pulled();
    find_moomux_on_path(&mut home);
    home
}

#[test]
#[ignore = "needs nvim"]
fn neovim() {
    let home = home();
    install_package(&home, ".config/nvim");
    let script = in_repository("tests/e2e/editors/neovim_lsp.lua");
    Output::of(home.program("nvim").args(["--headless", "-S"]).arg(script), "").ok();
    assert!(home.ok(&["run", "demo", "rub lamp"]).contains("Pushed from Neovim."));
}

#[test]
#[ignore = "needs emacs with eglot"]
fn emacs() {
    let home = home();
    let mut emacs = home.program("emacs");
    emacs.args(["--batch", "-f", "package-initialize", "-L"]).arg(in_repository("editors/emacs"));
    Output::of(emacs.arg("-l").arg(in_repository("tests/e2e/editors/emacs_lsp.el")), "").ok();
    assert!(home.ok(&["run", "demo", "rub lamp"]).contains("Pushed from Emacs."));
}

#[test]
fn an_editors_slips_get_errors_and_the_server_goes_on() {
    let messages = [
        r#"{"jsonrpc":"2.0","id":1,"method":"initialize","params":{}}"#,
        r#"{"jsonrpc":"2.0","id":2,"method":"textDocument/hover","params":{"position":"here"}}"#,
        r#"{"jsonrpc":"2.0","id":3,"method":"workspace/symbol"}"#,
        r#"{"jsonrpc":"2.0","method":"textDocument/didOpen","params":{"textDocument":{"uri":"untitled:1","text":"x = \"😀\" + toliteral(1);"}}}"#,
        r#"{"jsonrpc":"2.0","id":4,"method":"textDocument/hover","params":{"textDocument":{"uri":"untitled:1"},"position":{"line":0,"character":20}}}"#,
        r#"{"jsonrpc":"2.0","id":5,"method":"textDocument/hover","params":{"textDocument":{"uri":"untitled:1"},"position":{"line":9,"character":99}}}"#,
    ];
    let input = messages.map(|it| format!("Content-Length: {}\r\n\r\n{it}", it.len())).concat();
    let home = Home::new();
    let output = home.run_with_input(&["lsp"], input).ok();
    let bodies = output.split("Content-Length").filter_map(|part| part.split_once("\r\n\r\n"));
    let replies: Vec<Value> = bodies.map(|(_, body)| body.parse().unwrap()).collect();
    assert_eq!([&replies[1]["error"]["code"], &replies[2]["error"]["code"]], [-32602, -32601]);
    assert_eq!(replies[3]["result"]["contents"]["value"], "toliteral(value)");
    assert!(replies[4]["result"].is_null() && replies[4]["error"].is_null());
    assert_eq!(home.keeper_pid(), None, "it starts no daemon");
}
