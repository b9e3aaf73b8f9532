//! Whether a world could be added, for a command that only shows what it would do.

use moomux_shared::{Error, NewWorld};

use crate::config::{Address, check_world_name};

pub fn check(world: &NewWorld) -> Result<(), Error> {
    check_world_name(&world.name)?;
    world.address.parse::<Address>().map(drop)
}
