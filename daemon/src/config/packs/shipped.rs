//! The packs that come with moomux. Adding one copies it beside the config, where the player can
//! change it and put sounds in it.

use std::path::Path;
use std::{fs, io};

use super::USUAL_FILE;

struct Shipped {
    name: &'static str,
    text: &'static str,
    sounds: &'static [(&'static str, &'static [u8])],
}

macro_rules! shipped {
    ($name:literal $(, $sound:literal)*) => {
        Shipped {
            name: $name,
            text: include_str!(concat!("../../../packs/", $name, "/pack.toml")),
            sounds: &[$(($sound, include_bytes!(concat!("../../../packs/", $name, "/", $sound)))),*],
        }
    };
}

const PACKS: [Shipped; 3] = [
    shipped!("chimes", "page.wav", "mention.wav", "friend.wav", "disconnected.wav", "knock.wav"),
    shipped!("cosmic-rage"),
    shipped!("miriani"),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    PACKS.iter().map(|pack| pack.name)
}

pub(super) fn text(name: &str) -> Option<&'static str> {
    PACKS.iter().find(|pack| pack.name == name).map(|pack| pack.text)
}

/// Where its copy is, from the config's folder.
pub fn folder(name: &str) -> String {
    format!("packs/{name}")
}

/// Writes those of its files that are missing, if there is such a pack.
pub fn unpack(name: &str, config_folder: &Path) -> io::Result<()> {
    let Some(pack) = PACKS.iter().find(|pack| pack.name == name) else { return Ok(()) };
    let folder = config_folder.join(folder(name));
    fs::create_dir_all(&folder)?;
    for (file, bytes) in pack.sounds.iter().chain(&[(USUAL_FILE, pack.text.as_bytes())]) {
        if !folder.join(file).exists() {
            crate::whole_file::replace(&folder.join(file), bytes)?;
        }
    }
    Ok(())
}
