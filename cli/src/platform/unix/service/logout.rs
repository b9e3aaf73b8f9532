//! Whether systemd would end the daemon when the user logs out.

use super::output_of;

const INSTALL: &str = "run `moomux service install` and `loginctl enable-linger`";
const LINGER: &str = "run `loginctl enable-linger`";

/// What to do about it, if logging out would end this process.
pub fn remedy(pid: u32) -> Option<&'static str> {
    let cgroup = std::fs::read_to_string(format!("/proc/{pid}/cgroup")).ok()?;
    judge(&cgroup, kills_sessions, lingers)
}

fn judge(
    cgroup: &str,
    kills_sessions: fn() -> bool,
    lingers: fn() -> bool,
) -> Option<&'static str> {
    if cgroup.contains("/user@") {
        // Under the user's own manager, as a service or from a desktop's terminal.
        (!lingers()).then_some(if cgroup.contains(super::UNIT) { LINGER } else { INSTALL })
    } else {
        (cgroup.contains("/session-") && kills_sessions()).then_some(INSTALL)
    }
}

fn kills_sessions() -> bool {
    let query = [
        "busctl",
        "--timeout=2",
        "get-property",
        "org.freedesktop.login1",
        "/org/freedesktop/login1",
        "org.freedesktop.login1.Manager",
        "KillUserProcesses",
    ];
    output_of(&query).is_some_and(|answer| answer == "b true")
}

pub fn lingers() -> bool {
    let user = rustix::process::getuid().as_raw().to_string();
    output_of(&["loginctl", "show-user", &user, "--property=Linger", "--value"])
        .is_some_and(|answer| answer == "yes")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_risk_depends_on_where_the_daemon_runs() {
        let session = "0::/user.slice/user-1000.slice/session-4.scope\n";
        let manager = "0::/user.slice/user-1000.slice/user@1000.service/app.slice";
        let (terminal, service) =
            (format!("{manager}/vte.scope"), format!("{manager}/moomux.service"));
        let (yes, no) = (|| true, || false);
        assert_eq!(judge(session, yes, yes), Some(INSTALL));
        assert_eq!(judge(session, no, no), None);
        assert_eq!(judge(&terminal, no, no), Some(INSTALL));
        assert_eq!(judge(&service, no, no), Some(LINGER));
        assert_eq!(judge(&service, yes, yes), None);
        assert_eq!(judge("0::/\n", yes, no), None);
    }
}
