//! Clover worlds.

use crate::session::*;

#[derive(Default, serde::Serialize, serde::Deserialize)]
pub struct CloverSession;

impl Session for CloverSession {
    fn opened(&mut self, _: Option<&str>, _: &mut Context) {}
    fn receive(&mut self, _: &[u8], _: &mut Context) {}
    fn gap(&mut self, _: &mut Context) {}
    fn command(&mut self, _: Command, _: &mut Context) -> Result<(), moomux_shared::Error> {
        Err(unsupported("support yet"))
    }
    fn deadline(&self) -> Option<moomux_shared::Time> {
        None
    }
    fn tick(&mut self, _: &mut Context) {}
    fn closed(&mut self, _: bool, _: &mut Context) -> Ending {
        Ending::Unexplained
    }
    fn logged_in(&self) -> bool {
        false
    }
}
