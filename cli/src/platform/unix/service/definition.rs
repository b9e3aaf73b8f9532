//! The files that describe the daemon to systemd and launchd.

use anyhow::{Result, ensure};
use html_escape::encode_text;

pub fn systemd(program: &str, environment: &[(&str, String)]) -> Result<String> {
    ensure!(
        !program.contains(|c: char| c.is_control() || "\"'\\".contains(c)),
        "systemd cannot run {program}; install moomux under a path without quotes or backslashes"
    );
    let program = quoted(program);
    let environment: String = environment
        .iter()
        .map(|(name, value)| format!("Environment={}\n", quoted(&format!("{name}={value}"))))
        .collect();
    Ok(format!(
        "[Unit]
Description=moomux: always-on MOO connections

[Service]
Type=exec
ExecStart={program} daemon
ExecReload={program} restart
{environment}Restart=on-failure
RestartSec=1
KillMode=mixed
OOMPolicy=continue

[Install]
WantedBy=default.target
"
    ))
}

fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '%' => "%%".into(),
        '"' | '\\' => format!("\\{c}"),
        c if c.is_ascii_control() => format!("\\x{:02x}", u32::from(c)),
        c => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

pub fn launchd(program: &str, environment: &[(&str, String)], log: &str) -> String {
    let (program, log) = (encode_text(program), encode_text(log));
    let environment: String = environment
        .iter()
        .map(|(name, value)| {
            format!("    <key>{name}</key><string>{}</string>\n", encode_text(value))
        })
        .collect();
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<plist version="1.0">
<dict>
  <key>Label</key><string>moomux</string>
  <key>ProgramArguments</key><array><string>{program}</string><string>daemon</string></array>
  <key>EnvironmentVariables</key>
  <dict>
{environment}  </dict>
  <key>StandardErrorPath</key><string>{log}</string>
  <key>RunAtLoad</key><true/>
  <key>KeepAlive</key><dict><key>SuccessfulExit</key><false/></dict>
</dict>
</plist>
"#
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn odd_paths_stay_values() {
        let environment = [("MOOMUX_HOME", "/a \"b\"\n<100%>".to_owned())];
        let unit = systemd("/my bin/moomux", &environment).unwrap();
        assert!(unit.contains("ExecStart=\"/my bin/moomux\" daemon\n"));
        assert!(unit.contains(r#"Environment="MOOMUX_HOME=/a \"b\"\x0a<100%%>""#));
        assert!(systemd("/it's/moomux", &[]).is_err());
        let agent = launchd("/a&b/moomux", &environment, "/<log>");
        assert!(agent.contains("<key>StandardErrorPath</key><string>/&lt;log&gt;</string>"));
        assert!(agent.contains("/a&amp;b/moomux") && agent.contains("&lt;100%&gt;"));
    }
}
