//! Finds the file for a route's sound. It only looks; a front end plays it.

use std::path::PathBuf;

use moomux_shared::real_path;

use crate::routing::Origin;

/// Nothing else is ever handed to a player or a browser, whatever a route or a server names.
const EXTENSIONS: [&str; 8] = ["ogg", "wav", "mp3", "opus", "flac", "oga", "m4a", "aiff"];

/// A name without one of the usual extensions is tried with each.
pub fn find(origin: &Origin, name: &str) -> Option<PathBuf> {
    let is_sound = |path: &PathBuf| {
        let extension = path.extension().unwrap_or_default();
        EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
    };
    let folder = real_path(&origin.folder).ok()?;
    let names = std::iter::once(name.to_owned()).chain(EXTENSIONS.map(|it| format!("{name}.{it}")));
    names.map(|name| folder.join(name)).filter(is_sound).find_map(|path| {
        let file = real_path(path).ok().filter(|file| file.is_file() && is_sound(file))?;
        // The player's own links may lead anywhere. A pack's are someone else's.
        (origin.pack.is_none() || file.starts_with(&folder)).then_some(file)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_sound_is_found_with_or_without_its_extension() {
        let folder = tempfile::tempdir().unwrap();
        for file in ["knock.WAV", "ring.ogg", "config.toml"] {
            std::fs::write(folder.path().join(file), "").unwrap();
        }
        let origin = Origin { folder: folder.path().into(), pack: None };
        let found = ["knock.WAV", "ring", "config.toml", "missing"]
            .map(|name| Some(find(&origin, name)?.file_name()?.to_str()?.to_owned()));
        assert_eq!(found, [Some("knock.WAV".into()), Some("ring.ogg".into()), None, None]);
    }
}
