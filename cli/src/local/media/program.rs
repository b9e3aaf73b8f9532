//! Which program plays a sound, and how it is told of volume, pan and repeats.

use std::ffi::OsStr;
use std::path::Path;
use std::process::{Command, Stdio};

use moomux_shared::Media;

use crate::local::{self, find_program};

/// How a sound is to be played.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Playback {
    /// The amplitude, from 0 to 100.
    pub volume: u8,
    /// From -100, which is left, to 100.
    pub pan: i8,
    /// `None` is until it is stopped.
    pub times: Option<u32>,
}

impl Playback {
    /// The player's `master` volume scales the sound's own.
    pub fn of(media: &Media, master: u8) -> Self {
        let product = u16::from(media.volume.unwrap_or(100).min(100)) * u16::from(master.min(100));
        Self {
            volume: product.div_ceil(100) as u8,
            pan: media.pan.unwrap_or(0).clamp(-100, 100),
            times: media.repeat.unwrap_or(0).checked_add(1),
        }
    }

    fn amplitude(self) -> f64 {
        f64::from(self.volume) / 100.0
    }

    /// An FFmpeg filter that fades out the far side, if there is a pan.
    fn pan_filter(self) -> Option<String> {
        let pan = f64::from(self.pan) / 100.0;
        let (left, right) = ((1.0 - pan).min(1.0), (1.0 + pan).min(1.0));
        (self.pan != 0).then(|| {
            format!("aformat=channel_layouts=stereo,pan=stereo|c0={left:.2}*c0|c1={right:.2}*c1")
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Mpv,
    Ffplay,
    Paplay,
    Afplay,
}

/// The most capable come first. Their arguments keep them quiet, and off the network and other
/// files, which a playlist that passes for a sound could name.
const KNOWN: [(&str, Kind, &[&str]); 4] = [
    ("mpv", Kind::Mpv, &["--no-config", "--no-video", "--no-terminal", "--access-references=no"]),
    (
        "ffplay",
        Kind::Ffplay,
        &["-nodisp", "-autoexit", "-loglevel", "quiet", "-protocol_whitelist", "file"],
    ),
    ("paplay", Kind::Paplay, &[]),
    ("afplay", Kind::Afplay, &[]),
];

/// A program that takes a file as its last argument.
pub struct Program {
    name: String,
    arguments: Vec<String>,
    /// `None` for one whose options are not known.
    kind: Option<Kind>,
}

impl Program {
    /// The one that the config gives as a list of words, unless that is empty.
    pub fn configured(words: &[String]) -> Option<Self> {
        let (path, arguments) = words.split_first()?;
        let name = Path::new(path).file_stem().and_then(OsStr::to_str);
        let kind = KNOWN.iter().find(|known| Some(known.0) == name).map(|known| known.1);
        Some(Self { name: path.clone(), arguments: arguments.into(), kind })
    }

    /// The best sound player that is installed.
    pub fn installed() -> Option<Self> {
        let (name, kind, arguments) = KNOWN.iter().find(|known| find_program(known.0).is_some())?;
        let arguments = arguments.iter().map(ToString::to_string).collect();
        Some(Self { name: name.to_string(), arguments, kind: Some(*kind) })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether one run makes all the repeats, and so with no gap between them.
    pub fn repeats_by_itself(&self) -> bool {
        matches!(self.kind, Some(Kind::Mpv | Kind::Ffplay))
    }

    /// `file` is absolute, so that it cannot be taken for an option or an address.
    pub fn command(&self, file: &Path, playback: Playback) -> Command {
        let mut command = local::command(&self.name);
        command.args(&self.arguments).args(self.options(playback)).arg(file);
        command.env("MOOMUX_VOLUME", playback.volume.to_string());
        command.env("MOOMUX_PAN", playback.pan.to_string());
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        command
    }

    /// What is usual is left unsaid, so that the user's own options hold.
    fn options(&self, playback: Playback) -> Vec<String> {
        // The volumes of mpv and PulseAudio are the cube root of the amplitude.
        let (amplitude, root) = (playback.amplitude(), playback.amplitude().cbrt());
        let is_quieter = playback.volume < 100;
        let repeats = (playback.times != Some(1)).then_some(playback.times);
        let options = match self.kind {
            Some(Kind::Mpv) => vec![
                is_quieter.then(|| format!("--volume={:.1}", 100.0 * root)),
                playback.pan_filter().map(|filter| format!("--af=lavfi=[{filter}]")),
                repeats.map(|times| match times {
                    Some(times) => format!("--loop-file={}", times - 1),
                    None => "--loop-file=inf".into(),
                }),
            ],
            Some(Kind::Ffplay) => vec![
                is_quieter.then(|| format!("-volume {}", playback.volume)),
                playback.pan_filter().map(|filter| format!("-af {filter}")),
                repeats.map(|times| format!("-loop {}", times.unwrap_or(0))),
            ],
            Some(Kind::Paplay) => {
                vec![is_quieter.then(|| format!("--volume={:.0}", 65536.0 * root))]
            }
            Some(Kind::Afplay) => vec![is_quieter.then(|| format!("-v {amplitude}"))],
            None => Vec::new(),
        };
        options.iter().flatten().flat_map(|option| option.split(' ')).map(String::from).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn options(program: &str, playback: Playback) -> String {
        Program::configured(&[program.into()]).unwrap().options(playback).join(" ")
    }

    #[test]
    fn each_program_is_told_in_its_own_terms() {
        let playback = Playback { volume: 25, pan: -60, times: Some(3) };
        let filter = "aformat=channel_layouts=stereo,pan=stereo|c0=1.00*c0|c1=0.40*c1";
        for (program, told) in [
            ("/opt/mpv.exe", format!("--volume=63.0 --af=lavfi=[{filter}] --loop-file=2")),
            ("ffplay", format!("-volume 25 -af {filter} -loop 3")),
            ("paplay", "--volume=41285".into()),
            ("afplay", "-v 0.25".into()),
            ("my-player", String::new()),
        ] {
            assert_eq!(options(program, playback), told);
            assert_eq!(options(program, Playback::of(&Media::default(), 100)), "");
        }
    }

    #[test]
    fn a_servers_numbers_are_kept_in_range_and_scaled() {
        let mut media = Media::default();
        (media.volume, media.pan, media.repeat) = (Some(255), Some(i8::MIN), Some(u32::MAX));
        assert_eq!(Playback::of(&media, 40), Playback { volume: 40, pan: -100, times: None });
    }
}
