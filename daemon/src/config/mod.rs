//! The config file.

pub fn check(_paths: &moomux_shared::Paths) -> Result<Vec<String>, moomux_shared::Error> {
    Err(moomux_shared::Error::new(moomux_shared::ErrorCode::Other, "not built yet"))
}
